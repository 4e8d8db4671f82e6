! Lets one program be built with mpif.h, `use mpi` and `use mpi_f08`, and print the same.
#ifdef STYLE_f08
#define HANDLE(kind) type(kind)
#define NUMBER(handle) handle%MPI_VAL
#define STATUS(name) type(MPI_Status) :: name
#define STATUSES(name, n) type(MPI_Status) :: name(n)
#define FIELD(name, field) name%field
#define FIELD_OF(name, i, field) name(i)%field
#else
#define HANDLE(kind) integer
#define NUMBER(handle) handle
#define STATUS(name) integer :: name(MPI_STATUS_SIZE)
#define STATUSES(name, n) integer :: name(MPI_STATUS_SIZE, n)
#define FIELD(name, field) name(field)
#define FIELD_OF(name, i, field) name(field, i)
#endif

module style
  use, intrinsic :: iso_c_binding
#if defined(STYLE_f08)
  use mpi_f08
#elif defined(STYLE_module)
  use mpi
#else
  include 'mpif.h'
#endif
  integer, parameter :: aint = MPI_ADDRESS_KIND
  integer :: me, ranks, next, previous, e

contains
  subroutine start()
    integer :: provided
    call MPI_Init_thread(MPI_THREAD_FUNNELED, provided, e)
    call MPI_Comm_rank(MPI_COMM_WORLD, me, e)
    call PMPI_Comm_size(MPI_COMM_WORLD, ranks, e)
    next = mod(me + 1, ranks)
    previous = mod(me + ranks - 1, ranks)
    call show('threads', [provided])
  end subroutine

  subroutine show(what, values)
    character(*), intent(in) :: what
    integer, intent(in) :: values(:)
    print '(i0, 1x, a, *(1x, i0))', me, what, values
  end subroutine

  subroutine show_flags(what, flags)
    character(*), intent(in) :: what
    logical, intent(in) :: flags(:)
    print '(i0, 1x, a, *(1x, l1))', me, what, flags, .not. flags
  end subroutine

  subroutine show_wide(what, values)
    character(*), intent(in) :: what
    integer(8), intent(in) :: values(:)
    print '(i0, 1x, a, *(1x, i0))', me, what, values
  end subroutine

  integer function class_of(code)
    integer, intent(in) :: code
    integer :: ignored
    call MPI_Error_class(code, class_of, ignored)
  end function
end module
