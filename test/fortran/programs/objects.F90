! Topologies, inter-communicators, nonblocking collectives, windows and files. Needs 3 ranks.
#include "style.inc"

module callbacks
  use style
  implicit none
contains
  subroutine on_window_error(win, code)
    HANDLE(MPI_Win) :: win
    integer :: code
    integer(aint) :: size
    logical :: flag
    call MPI_Win_get_attr(win, MPI_WIN_SIZE, size, flag, e)
    call show('handler of a window', [class_of(code), int(size)])
  end subroutine

  subroutine on_file_error(file, code)
    HANDLE(MPI_File) :: file
    integer :: code, mode
    call MPI_File_get_amode(file, mode, e)
    call show('handler of a file', [class_of(code), mode])
  end subroutine
end module

program objects
  use callbacks
  implicit none

  call start()
  call nonblocking()
  call neighbourhoods()
  call two_groups()
  call windows()
  call files()
  call MPI_Finalize(e)

contains
  subroutine nonblocking()
    integer, asynchronous :: sent(3), got(3), total, ones(3), places(3)
    HANDLE(MPI_Datatype) :: types(3)
    HANDLE(MPI_Request) :: requests(3)
    HANDLE(MPI_Comm) :: twin

    sent = 10 * me + [1, 2, 3]
    total = me
    ones = 1
    places = [0, 4, 8]
    types = MPI_INTEGER
    call MPI_Ialltoallw(sent, ones, places, types, got, ones, places, types, MPI_COMM_WORLD, requests(1), e)
    call MPI_Iallreduce(MPI_IN_PLACE, total, 1, MPI_INTEGER, MPI_SUM, MPI_COMM_WORLD, requests(2), e)
    call MPI_Comm_idup(MPI_COMM_WORLD, twin, requests(3), e)
    call MPI_Waitall(3, requests, MPI_STATUSES_IGNORE, e)
    call MPI_Barrier(twin, e)
    call show('nonblocking', [got, total, NUMBER(requests)])
  end subroutine

  subroutine neighbourhoods()
    integer :: in, out, sources(2), targets(2), weights(2), unused(2)
    logical :: weighted
    HANDLE(MPI_Comm) :: comm

    call MPI_Cart_create(MPI_COMM_WORLD, 1, [3], [.true.], .false., comm, e)
    call exchange('ring', comm)
    call MPI_Graph_create(MPI_COMM_WORLD, 3, [2, 3, 4], [1, 2, 0, 0], .false., comm, e)
    call exchange('star', comm)

    ! Rank 0 sends to the two others.
    in = merge(0, 1, me == 0)
    out = merge(2, 0, me == 0)
    call MPI_Dist_graph_create_adjacent(MPI_COMM_WORLD, in, [0], MPI_UNWEIGHTED, out, [2, 1], MPI_UNWEIGHTED, &
                                        MPI_INFO_NULL, .false., comm, e)
    call MPI_Dist_graph_neighbors_count(comm, in, out, weighted, e)
    call MPI_Dist_graph_neighbors(comm, in, sources, MPI_UNWEIGHTED, out, targets, MPI_UNWEIGHTED, e)
    call show('unweighted', [sources(:in), targets(:out), merge(1, 0, weighted), MPI_UNWEIGHTED])
    call exchange('fan', comm)

    if (me == 0) then
      call MPI_Dist_graph_create(MPI_COMM_WORLD, 1, [1], [1], [2], [7], MPI_INFO_NULL, .false., comm, e)
    else
      call MPI_Dist_graph_create(MPI_COMM_WORLD, 0, [0], [0], [0], MPI_WEIGHTS_EMPTY, MPI_INFO_NULL, .false., comm, e)
    end if
    call MPI_Dist_graph_neighbors_count(comm, in, out, weighted, e)
    call MPI_Dist_graph_neighbors(comm, in, sources, weights, out, targets, unused, e)
    call show('weighted', [sources(:in), weights(:in), targets(:out), merge(1, 0, weighted)])
  end subroutine

  subroutine exchange(what, comm)
    character(*) :: what
    HANDLE(MPI_Comm) :: comm
    integer, asynchronous :: sent(2), got(4), ones(2)
    integer(aint), asynchronous :: places(2)
    HANDLE(MPI_Datatype) :: types(2)
    HANDLE(MPI_Request) :: request

    sent = 10 * me + [1, 2]
    got = -1
    ones = 1
    places = [0, 4]
    types = MPI_INTEGER
    call MPI_Neighbor_alltoallw(sent, ones, places, types, got, ones, places, types, comm, e)
    call MPI_Ineighbor_alltoallw(sent, ones, places, types, got(3), ones, places, types, comm, request, e)
    call MPI_Wait(request, MPI_STATUS_IGNORE, e)
    call MPI_Comm_free(comm, e)
    call show(what, got)
  end subroutine

  ! Rank 0 has two peers, and they have one.
  subroutine two_groups()
    integer :: got(2), place
    logical :: is_inter
    HANDLE(MPI_Comm) :: side, between, merged
    HANDLE(MPI_Datatype) :: types(2)

    call MPI_Comm_split(MPI_COMM_WORLD, min(me, 1), 0, side, e)
    call MPI_Intercomm_create(side, 0, MPI_COMM_WORLD, 1 - min(me, 1), 0, between, e)
    call MPI_Comm_test_inter(between, is_inter, e)
    got = -1
    types = MPI_INTEGER
    call MPI_Alltoallw(10 * me + [1, 2], [1, 1], [0, 4], types, got, [1, 1], [0, 4], types, between, e)
    call MPI_Intercomm_merge(between, me == 0, merged, e)
    call MPI_Comm_rank(merged, place, e)
    call show('between', [got, place, merge(1, 0, is_inter)])
  end subroutine

  subroutine windows()
    type(c_ptr) :: address
    integer, pointer, volatile :: room(:)
    integer, asynchronous :: old
    integer :: keyval, unit
    integer(aint) :: values(5), start, size
    logical :: flags(5)
    HANDLE(MPI_Win) :: win
    HANDLE(MPI_Errhandler) :: handler

    call MPI_Win_allocate(8_aint, 4, MPI_INFO_NULL, MPI_COMM_WORLD, address, win, e)
    call c_f_pointer(address, room, [2])
    room = 100
    call MPI_Win_fence(0, win, e)
    call MPI_Put(me, 1, MPI_INTEGER, next, 1_aint, 1, MPI_INTEGER, win, e)
    call MPI_Fetch_and_op(me, old, MPI_INTEGER, next, 0_aint, MPI_SUM, win, e)
    call MPI_Win_fence(0, win, e)
    call show('window', [room, old])

    call MPI_Win_create_keyval(MPI_WIN_DUP_FN, MPI_WIN_NULL_DELETE_FN, keyval, 0_aint, e)
    call MPI_Win_set_attr(win, keyval, 2_aint**34, e)
    call MPI_Win_get_attr(win, MPI_WIN_BASE, values(1), flags(1), e)
    call MPI_Win_get_attr(win, MPI_WIN_SIZE, values(2), flags(2), e)
    call MPI_Win_get_attr(win, MPI_WIN_DISP_UNIT, values(3), flags(3), e)
    call MPI_Win_get_attr(win, MPI_WIN_CREATE_FLAVOR, values(4), flags(4), e)
    call MPI_Win_get_attr(win, keyval, values(5), flags(5), e)
    start = transfer(address, start)
    call show_wide('of a window', [values(1) - start, values(2:)])
    call show_flags('of a window', flags)

    call MPI_Win_create_errhandler(on_window_error, handler, e)
    call MPI_Win_set_errhandler(win, handler, e)
    call MPI_Win_call_errhandler(win, MPI_ERR_OTHER, e)
    call MPI_Win_free(win, e)

    call MPI_Win_allocate_shared(12_aint, 4, MPI_INFO_NULL, MPI_COMM_SELF, address, win, e)
    start = transfer(address, start)
    call MPI_Win_shared_query(win, 0, size, unit, address, e)
    call MPI_Win_free(win, e)
    call show('shared', [int(transfer(address, start) - start), int(size), unit, NUMBER(win)])
  end subroutine

  subroutine files()
    integer, asynchronous :: got(3)
    integer :: count
    integer(MPI_OFFSET_KIND) :: size, start
    integer(aint) :: position
    character(MPI_MAX_DATAREP_STRING) :: representation
    character(4) :: bytes
    logical :: atomic
    HANDLE(MPI_File) :: file
    HANDLE(MPI_Datatype) :: element, view
    HANDLE(MPI_Request) :: request
    HANDLE(MPI_Errhandler) :: handler
    STATUS(status)

    call MPI_File_open(MPI_COMM_WORLD, 'no such file', MPI_MODE_RDONLY, MPI_INFO_NULL, file, count)
    call show('missing', [class_of(count)])
    call MPI_File_open(MPI_COMM_WORLD, ' numbers  ', MPI_MODE_CREATE + MPI_MODE_RDWR, MPI_INFO_NULL, file, e)
    call MPI_File_set_view(file, 8_MPI_OFFSET_KIND, MPI_INTEGER, MPI_INTEGER, 'native  ', MPI_INFO_NULL, e)
    call MPI_File_set_atomicity(file, .true., e)
    call MPI_File_write_at_all(file, int(me, MPI_OFFSET_KIND), 5 * me, 1, MPI_INTEGER, MPI_STATUS_IGNORE, e)
    call MPI_File_sync(file, e)
    call MPI_Barrier(MPI_COMM_WORLD, e)
    call MPI_File_iread(file, got, 3, MPI_INTEGER, request, e)
    call MPI_Wait(request, status, e)
    call MPI_Get_count(status, MPI_INTEGER, count, e)
    call MPI_File_get_size(file, size, e)
    call MPI_File_get_atomicity(file, atomic, e)
    call MPI_File_get_view(file, start, element, view, representation, e)
    call show(trim(representation), [got, count, int(size), int(start), NUMBER(element), merge(1, 0, atomic)])

    call MPI_File_create_errhandler(on_file_error, handler, e)
    call MPI_File_set_errhandler(file, handler, e)
    call MPI_File_call_errhandler(file, MPI_ERR_IO, e)
    call MPI_File_close(file, e)
    call MPI_Barrier(MPI_COMM_WORLD, e)
    if (me == 0) call MPI_File_delete('numbers', MPI_INFO_NULL, e)
    call show('closed', [NUMBER(file), e])

    position = 0
    call MPI_Pack_external('external32 ', 258, 1, MPI_INTEGER, bytes, 4_aint, position, e)
    call show('external', [(ichar(bytes(count:count)), count = 1, 4), int(position)])
  end subroutine
end program
