! Every kind of parameter, in messages, datatypes, communicators and callbacks. Needs 3 ranks.
#include "style.inc"

module callbacks
  use style
  implicit none
contains
  ! Not commutative: appends decimal digits.
  subroutine append_digits(in, inout, length, datatype)
    integer :: length
    HANDLE(MPI_Datatype) :: datatype
#ifdef STYLE_f08
    type(c_ptr), value :: in, inout
    integer, pointer :: left(:), right(:)
    call c_f_pointer(in, left, [length])
    call c_f_pointer(inout, right, [length])
#else
    integer :: in(length), inout(length)
#define left in
#define right inout
#endif
    if (datatype /= MPI_INTEGER) stop 3
    right = left * 10**(1 + int(log10(right + 0.5))) + right
  end subroutine

  subroutine on_error(comm, code)
    HANDLE(MPI_Comm) :: comm
    integer :: code
    call show('handler', [NUMBER(comm), class_of(code)])
  end subroutine

  subroutine copy_attribute(comm, keyval, extra, old, new, flag, ierror)
    HANDLE(MPI_Comm) :: comm
    integer :: keyval, ierror
    integer(aint) :: extra, old, new
    logical :: flag
    new = old + extra
    flag = comm == MPI_COMM_WORLD
    ierror = MPI_SUCCESS
  end subroutine

  subroutine delete_attribute(comm, keyval, value, extra, ierror)
    HANDLE(MPI_Comm) :: comm
    integer :: keyval, ierror
    integer(aint) :: value, extra
    call show_wide('deleted', [value, extra])
    ierror = MPI_SUCCESS
  end subroutine

  subroutine query_request(extra, status, ierror)
    integer(aint) :: extra
    STATUS(status)
    integer :: ierror
    call MPI_Status_set_elements(status, MPI_INTEGER, int(extra), ierror)
    call MPI_Status_set_cancelled(status, .false., ierror)
    FIELD(status, MPI_TAG) = 77
  end subroutine

  subroutine free_request(extra, ierror)
    integer(aint) :: extra
    integer :: ierror
    call show_wide('request freed', [extra])
    ierror = MPI_SUCCESS
  end subroutine

  subroutine cancel_request(extra, complete, ierror)
    integer(aint) :: extra
    logical :: complete
    integer :: ierror
    call show_flags('request cancelled', [complete])
    ierror = MPI_SUCCESS
  end subroutine
end module

program parameters
  use callbacks
  implicit none
  logical :: before, after

  call MPI_Initialized(before, e)
  call start()
  call MPI_Initialized(after, e)
  call show_flags('initialised', [before, after, MPI_Wtick() > 0, MPI_Wtime() >= 0])
  call messages()
  call indices()
  call recycling()
  call collectives()
  call datatypes()
  call strings()
  call grids()
  call errors()
  call attributes()
  call generalised()
  call memory()
  call MPI_Finalize(e)
  call MPI_Finalized(after, e)
  call show_flags('finalised', [after])

contains
  subroutine messages()
    integer :: sent(2, 3), got(6), count
    character(5) :: word
    logical :: flag
    STATUS(status)
    HANDLE(MPI_Message) :: message
    HANDLE(MPI_Request) :: request

    sent = reshape([1, 2, 3, 4, 5, 6] + 10 * me, [2, 3])
    got = 0
    call MPI_Sendrecv(sent(2, :), 3, MPI_INTEGER, next, 4, got, 6, MPI_INTEGER, MPI_ANY_SOURCE, MPI_ANY_TAG, &
                      MPI_COMM_WORLD, status, e)
    call MPI_Get_count(status, MPI_INTEGER, count, e)
    call show('section', [got, count, FIELD(status, MPI_SOURCE), FIELD(status, MPI_TAG), e])
    call MPI_Barrier(MPI_COMM_WORLD, e)

    word = 'rank' // achar(48 + me)
    call MPI_Sendrecv_replace(word, 5, MPI_CHARACTER, next, 0, previous, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE, e)
    call show(word, ignored_status())

    call MPI_Isend(sent, 6, MPI_INTEGER, next, 5, MPI_COMM_WORLD, request, e)
    call MPI_Mprobe(previous, 5, MPI_COMM_WORLD, message, status, e)
    call MPI_Mrecv(got, 6, MPI_INTEGER, message, MPI_STATUS_IGNORE, e)
    call MPI_Wait(request, MPI_STATUS_IGNORE, e)
    call show('matched', [got, NUMBER(message), NUMBER(request)])
    call MPI_Improbe(MPI_PROC_NULL, 0, MPI_COMM_WORLD, flag, message, status, e)
    call show_flags('nobody', [flag, message == MPI_MESSAGE_NO_PROC])

    call MPI_Irecv(got, 1, MPI_INTEGER, previous, 99, MPI_COMM_WORLD, request, e)
    call MPI_Cancel(request, e)
    call MPI_Wait(request, status, e)
    call MPI_Test_cancelled(status, flag, e)
    call show_flags('cancelled', [flag])
  end subroutine

  ! Nothing may have been written there.
  function ignored_status() result(values)
    integer :: values(MPI_STATUS_SIZE)
    values = transfer(MPI_STATUS_IGNORE, values)
  end function

  subroutine indices()
    integer, asynchronous :: got(3)
    integer :: index, count, places(3)
    logical :: flag
    HANDLE(MPI_Request) :: requests(3)
    STATUS(status)
    STATUSES(statuses, 3)

    requests = MPI_REQUEST_NULL
    call MPI_Recv_init(got(3), 1, MPI_INTEGER, previous, 3, MPI_COMM_WORLD, requests(3), e)
    call MPI_Irecv(got(2), 1, MPI_INTEGER, previous, 2, MPI_COMM_WORLD, requests(2), e)
    call MPI_Send(me, 1, MPI_INTEGER, next, 2, MPI_COMM_WORLD, e)
    call MPI_Waitany(3, requests, index, status, e)
    call show('any', [index, FIELD(status, MPI_TAG), NUMBER(requests(2))])
    call MPI_Testany(3, requests, index, flag, status, e)
    call show('none', [index, merge(1, 0, flag)])

    call MPI_Startall(1, requests(3:3), e)
    call MPI_Send(me, 1, MPI_INTEGER, next, 3, MPI_COMM_WORLD, e)
    call MPI_Waitsome(3, requests, count, places, statuses, e)
    call MPI_F_sync_reg(got)
    call show('some', [count, places(1), FIELD_OF(statuses, 1, MPI_TAG), got(2:3)])
    call MPI_Testsome(3, requests, count, places, MPI_STATUSES_IGNORE, e)
    call show('no more', [count, merge(1, 0, requests(3) /= MPI_REQUEST_NULL)])

    call MPI_Start(requests(3), e)
    call MPI_Irecv(got(1), 1, MPI_INTEGER, previous, 1, MPI_COMM_WORLD, requests(1), e)
    call MPI_Send(me, 1, MPI_INTEGER, next, 1, MPI_COMM_WORLD, e)
    call MPI_Send(me, 1, MPI_INTEGER, next, 3, MPI_COMM_WORLD, e)
    call MPI_Waitall(3, requests, statuses, e)
    call MPI_Request_free(requests(3), e)
    call show('all', [(FIELD_OF(statuses, index, MPI_TAG), index = 1, 3), NUMBER(requests)])
  end subroutine

  subroutine recycling()
    integer, asynchronous :: got
    integer :: round, highest
    HANDLE(MPI_Request) :: requests(3)
    HANDLE(MPI_Message) :: message

    highest = 0
    do round = 1, 1000
      call MPI_Isend(me, 1, MPI_INTEGER, 0, 0, MPI_COMM_SELF, requests(1), e)
      call MPI_Isend(me, 1, MPI_INTEGER, 0, 1, MPI_COMM_SELF, requests(2), e)
      call MPI_Recv(got, 1, MPI_INTEGER, 0, 0, MPI_COMM_SELF, MPI_STATUS_IGNORE, e)
      call MPI_Mprobe(0, 1, MPI_COMM_SELF, message, MPI_STATUS_IGNORE, e)
      highest = max(highest, NUMBER(message))
      call MPI_Imrecv(got, 1, MPI_INTEGER, message, requests(3), e)
      highest = max(highest, maxval(NUMBER(requests)))
      call MPI_Request_free(requests(1), e)
      call MPI_Waitall(3, requests, MPI_STATUSES_IGNORE, e)
    end do
    call show_flags('recycled', [highest < 500])
  end subroutine

  subroutine collectives()
    integer :: values(3), got(3), i
    double precision :: pair(2)
    complex :: z
    logical :: flags(2)
    type :: particle
      sequence
      integer :: cell, age
    end type
    type(particle) :: one
    HANDLE(MPI_Op) :: op
    HANDLE(MPI_Datatype) :: types(3), unused(1)

    values = me + [1, 2, 3]
    call MPI_Allreduce(MPI_IN_PLACE, values, 3, MPI_INTEGER, MPI_SUM, MPI_COMM_WORLD, e)
    pair = [1d0 * mod(me, 2), 1d0 * me]
    call MPI_Allreduce(MPI_IN_PLACE, pair, 1, MPI_2DOUBLE_PRECISION, MPI_MAXLOC, MPI_COMM_WORLD, e)
    z = cmplx(me, 1)
    call MPI_Allreduce(MPI_IN_PLACE, z, 1, MPI_COMPLEX, MPI_PROD, MPI_COMM_WORLD, e)
    call show('in place', [values, nint(pair), nint(real(z)), nint(aimag(z))])
    flags = [me == 1, .false.]
    call MPI_Allreduce(MPI_IN_PLACE, flags, 2, MPI_LOGICAL, MPI_LOR, MPI_COMM_WORLD, e)
    call show_flags('or', flags)

    one = particle(me, 7)
    call MPI_Bcast(one, 2, MPI_INTEGER, 1, MPI_COMM_WORLD, e)
    call show('derived type', [one%cell, one%age])

    call MPI_Op_create(append_digits, .false., op, e)
    call MPI_Op_commutative(op, flags(1), e)
    call MPI_Scan(me + [1, 4], got, 2, MPI_INTEGER, op, MPI_COMM_WORLD, e)
    call MPI_Op_free(op, e)
    call show('digits', [got(:2), merge(1, 0, flags(1)), NUMBER(op)])

    types = MPI_INTEGER
    values = 10 * me + [1, 2, 3]
    call MPI_Alltoallw(values, [1, 1, 1], [8, 4, 0], types, got, [1, 1, 1], [0, 4, 8], types, MPI_COMM_WORLD, e)
    call show('alltoallw', got)
    unused = MPI_DATATYPE_NULL
    call MPI_Alltoallw(MPI_IN_PLACE, [0], [0], unused, got, [1, 1, 1], [(4 * i, i = 0, 2)], types, &
                       MPI_COMM_WORLD, e)
    call show('alltoallw in place', got)
  end subroutine

  subroutine datatypes()
    integer, volatile :: number
    double precision, volatile :: reals(2)
    integer :: integers(3), sizes(6), position
    integer(aint) :: places(2), lower, extent
    integer(MPI_COUNT_KIND) :: wide
    character :: packed(40)
    HANDLE(MPI_Datatype) :: both, parts(2)

    number = me
    reals = me + 5
    call MPI_Get_address(number, places(1), e)
    call MPI_Get_address(reals, places(2), e)
    call MPI_Type_create_struct(2, [1, 2], places, [MPI_INTEGER, MPI_DOUBLE_PRECISION], both, e)
    call MPI_Type_commit(both, e)
    call MPI_Bcast(MPI_BOTTOM, 1, both, 2, MPI_COMM_WORLD, e)
    call MPI_Type_get_contents(both, 3, 2, 2, integers, places, parts, e)
    call show('bottom', [number, nint(reals), integers, NUMBER(parts)])
    call MPI_Get_address(reals(2), lower, e)
    call show_wide('addresses', [MPI_Aint_diff(lower, places(2)), MPI_Aint_add(places(2), 8_aint) - lower])
    call MPI_Type_free(both, e)

    call MPI_Type_create_hvector(3, 1, 2_aint**33, MPI_REAL, both, e)
    call MPI_Type_get_extent(both, lower, extent, e)
    call MPI_Type_size_x(both, wide, e)
    call MPI_Type_free(both, e)
    call show_wide('extent', [lower, extent, wide])

    position = 0
    call MPI_Pack([7, 8], 2, MPI_INTEGER, packed, 40, position, MPI_COMM_WORLD, e)
    position = 4
    call MPI_Unpack(packed, 40, position, integers, 1, MPI_INTEGER, MPI_COMM_WORLD, e)
    call show('unpacked', [integers(1), position])

    call MPI_Sizeof(1_2, sizes(1), e)
    call MPI_Sizeof(integers, sizes(2), e)
    call MPI_Sizeof(reshape([1d0], [1, 1, 1]), sizes(3), e)
    call MPI_Sizeof((1d0, 0d0), sizes(4), e)
    call MPI_Sizeof(packed, sizes(5), e)
    call MPI_Sizeof(.true., sizes(6), e)
    call MPI_Type_match_size(MPI_TYPECLASS_REAL, sizes(3), both, e)
    call show('sizes', [sizes, NUMBER(both)])
  end subroutine

  subroutine strings()
    character(MPI_MAX_OBJECT_NAME) :: name
    character(MPI_MAX_ERROR_STRING) :: text
    character(8) :: short
    integer :: length, class, code
    logical :: flag
    HANDLE(MPI_Info) :: info

    call MPI_Comm_set_name(MPI_COMM_SELF, '  my own  ', e)
    name = repeat('#', len(name))
    call MPI_Comm_get_name(MPI_COMM_SELF, name, length, e)
    call show('[' // name // ']', [length])
    call MPI_Type_get_name(MPI_DOUBLE_PRECISION, name, length, e)
    call show(trim(name), [length])
    call MPI_Get_processor_name(text, length, e)
    call show_flags('processor', [length == len_trim(text)])

    call MPI_Info_create(info, e)
    call MPI_Info_set(info, ' colour ', ' deep blue ', e)
    call MPI_Info_get_valuelen(info, 'colour', length, flag, e)
    call MPI_Info_get(info, 'colour   ', 8, short, flag, e)
    call show('[' // short // ']', [length, merge(1, 0, flag)])
    call MPI_Info_get(info, 'shape', 8, short, flag, e)
    call MPI_Info_get_nthkey(info, 0, name, e)
    call MPI_Info_free(info, e)
    call show('[' // short // '] ' // trim(name), [merge(1, 0, flag), NUMBER(info)])

    call MPI_Add_error_class(class, e)
    call MPI_Add_error_code(class, code, e)
    call MPI_Add_error_string(code, 'out of tea   ', e)
    call MPI_Error_string(code, text, length, e)
    call show(trim(text), [length])
  end subroutine

  subroutine grids()
    integer :: dims(2), coords(2), ranges(3, 1), size, place
    logical :: periods(2)
    HANDLE(MPI_Comm) :: grid, line
    HANDLE(MPI_Group) :: everyone, ends

    dims = 0
    call MPI_Dims_create(ranks, 2, dims, e)
    call MPI_Cart_create(MPI_COMM_WORLD, 2, dims, [.true., .false.], .false., grid, e)
    call MPI_Cart_get(grid, 2, dims, periods, coords, e)
    call MPI_Cart_sub(grid, [.false., .true.], line, e)
    call MPI_Comm_size(line, size, e)
    call MPI_Comm_free(line, e)
    call MPI_Comm_free(grid, e)
    call show('grid', [dims, coords, size, NUMBER(grid)])
    call show_flags('periods', periods)

    call MPI_Comm_group(MPI_COMM_WORLD, everyone, e)
    ranges(:, 1) = [2, 0, -2]
    call MPI_Group_range_incl(everyone, 1, ranges, ends, e)
    call MPI_Group_rank(ends, place, e)
    call MPI_Comm_create(MPI_COMM_WORLD, ends, line, e)
    call show('ends', [place, merge(1, 0, line == MPI_COMM_NULL)])
  end subroutine

  subroutine errors()
    integer :: code
    HANDLE(MPI_Errhandler) :: handler
    HANDLE(MPI_Comm) :: nonsense

    call MPI_Comm_create_errhandler(on_error, handler, e)
    call MPI_Comm_set_errhandler(MPI_COMM_SELF, handler, e)
    call MPI_Errhandler_free(handler, e)
    call MPI_Send(me, 1, MPI_INTEGER, 5, 0, MPI_COMM_SELF, code)
    call MPI_Comm_call_errhandler(MPI_COMM_SELF, MPI_ERR_OTHER, e)
    call show('returned', [class_of(code), NUMBER(handler)])

    call MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN, e)
    NUMBER(nonsense) = 12345
    call MPI_Barrier(nonsense, code)
    call MPI_Comm_get_errhandler(MPI_COMM_WORLD, handler, e)
    call show('no such communicator', [class_of(code), NUMBER(handler)])
    call MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_ARE_FATAL, e)
  end subroutine

  subroutine attributes()
    integer :: own, copied, dropped
    integer(aint) :: values(3)
    logical :: flags(3)
    HANDLE(MPI_Comm) :: twin
    HANDLE(MPI_Datatype) :: first, second

    call MPI_Comm_get_attr(MPI_COMM_WORLD, MPI_TAG_UB, values(1), flags(1), e)
    call MPI_Comm_get_attr(MPI_COMM_WORLD, MPI_HOST, values(2), flags(2), e)
    call show_flags('predefined', [flags(:2), values(1) >= 32767 .and. values(1) <= huge(0), values(2) == MPI_PROC_NULL])

    call MPI_Comm_create_keyval(copy_attribute, delete_attribute, own, 2_aint**40, e)
    call MPI_Comm_create_keyval(MPI_COMM_DUP_FN, MPI_COMM_NULL_DELETE_FN, copied, 0_aint, e)
    call MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, MPI_COMM_NULL_DELETE_FN, dropped, 0_aint, e)
    call MPI_Comm_set_attr(MPI_COMM_WORLD, own, 1_aint, e)
    call MPI_Comm_set_attr(MPI_COMM_WORLD, own, -5_aint, e)
    call MPI_Comm_set_attr(MPI_COMM_WORLD, copied, 3 * 2_aint**35, e)
    call MPI_Comm_set_attr(MPI_COMM_WORLD, dropped, 9_aint, e)
    call MPI_Comm_dup(MPI_COMM_WORLD, twin, e)
    call MPI_Comm_get_attr(twin, own, values(1), flags(1), e)
    call MPI_Comm_get_attr(twin, copied, values(2), flags(2), e)
    call MPI_Comm_get_attr(twin, dropped, values(3), flags(3), e)
    call show_wide('copied', values(:2))
    call show_flags('copied', flags)
    call MPI_Comm_free(twin, e)
    call MPI_Comm_delete_attr(MPI_COMM_WORLD, own, e)
    call MPI_Comm_free_keyval(own, e)

    call MPI_Type_create_keyval(MPI_TYPE_DUP_FN, MPI_TYPE_NULL_DELETE_FN, copied, 0_aint, e)
    call MPI_Type_contiguous(2, MPI_REAL, first, e)
    call MPI_Type_set_attr(first, copied, -2_aint**36, e)
    call MPI_Type_dup(first, second, e)
    call MPI_Type_free(first, e)
    call MPI_Type_get_attr(second, copied, values(1), flags(1), e)
    call show_wide('of a datatype', [values(1), int(own, aint)])
  end subroutine

  subroutine generalised()
    integer(aint), save :: extra = 6
    integer :: count
    HANDLE(MPI_Request) :: request
    STATUS(status)

    call MPI_Grequest_start(query_request, free_request, cancel_request, extra, request, e)
    call MPI_Cancel(request, e)
    call MPI_Grequest_complete(request, e)
    call MPI_Wait(request, status, e)
    call MPI_Get_count(status, MPI_INTEGER, count, e)
    call show('generalised', [count, FIELD(status, MPI_TAG), NUMBER(request)])
  end subroutine

  subroutine memory()
    type(c_ptr) :: address
    integer, pointer :: room(:)
    integer :: got, size

    call MPI_Alloc_mem(4000_aint, MPI_INFO_NULL, address, e)
    call c_f_pointer(address, room, [1000])
    call MPI_Buffer_attach(room, 4000, e)
    call MPI_Bsend(me, 1, MPI_INTEGER, next, 0, MPI_COMM_WORLD, e)
    call MPI_Recv(got, 1, MPI_INTEGER, previous, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE, e)
#ifdef STYLE_f08
    address = c_null_ptr
    call MPI_Buffer_detach(buffer_addr=address, size=size)
    if (.not. c_associated(address, c_loc(room))) stop 4
#else
    call MPI_Buffer_detach(room, size, e)
#endif
    call MPI_Free_mem(room, e)
    call MPI_Pcontrol(1)
    call show('buffered', [got, size])
  end subroutine
end program
