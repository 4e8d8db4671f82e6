! What the compilers' runtimes do for a rank. The argument chooses: clocks, lines or state.
program runtime
  use mpi
  implicit none
  character(8) :: what
  integer :: me, e

  call MPI_Init(e)
  call MPI_Comm_rank(MPI_COMM_WORLD, me, e)
  call get_command_argument(1, what)
  if (what == 'clocks') call clocks()
  if (what == 'lines') call lines()
  if (what == 'state') call state()
  call MPI_Finalize(e)

contains
  ! The seconds that each clock gives to waiting for one message.
  subroutine clocks()
    real :: secnds, dtime
    integer(8) :: ticks(2), rate
    integer :: dates(8, 2), i
    real :: cpu(2), used(2), parts(2), since, lap
    double precision :: wall(2)

    since = secnds(0.0)
    do i = 1, 2
      wall(i) = MPI_Wtime()
      call system_clock(ticks(i), rate)
      call cpu_time(cpu(i))
      call date_and_time(values=dates(:, i))
      call etime(parts, used(i))
      lap = dtime(parts)
      if (i == 1) call MPI_Bcast(e, 1, MPI_INTEGER, 0, MPI_COMM_WORLD, e)
    end do
    since = secnds(since)
    if (me == 0) return
    print '(a, i0)', 'MPI_Wtime ', nint(wall(2) - wall(1))
    print '(a, i0)', 'system_clock ', nint(dble(ticks(2) - ticks(1)) / rate)
    print '(a, i0)', 'cpu_time ', nint(cpu(2) - cpu(1))
    print '(a, i0)', 'date_and_time ', nint(modulo(sum((dates(5:, 2) - dates(5:, 1)) * [3600d0, 60d0, 1d0, 1d-3]), 86400d0))
    print '(a, i0)', 'etime ', nint(used(2) - used(1))
    print '(a, i0)', 'dtime ', nint(lap)
    print '(a, i0)', 'secnds ', nint(since)
  end subroutine

  ! More than the runtimes' buffers hold, and then a failure.
  subroutine lines()
    integer :: i
    do i = 1, 1000
      print '(a, 1x, i0)', repeat(achar(97 + me), 90), i
    end do
    write (0, '(a, i0)') 'last words of ', me
    call MPI_Barrier(MPI_COMM_WORLD, e)
    if (me == 0) call MPI_Abort(MPI_COMM_WORLD, 9, e)
    call MPI_Barrier(MPI_COMM_WORLD, e)
  end subroutine

  ! Ranks take turns between setting and reading each kind of state.
  subroutine state()
    integer :: shared, seed_size, from_file
    integer, save :: saved = 0
    common /block/ shared
    real :: first, again
    character(16) :: name

    shared = me
    saved = saved + me
    write (name, '(a, i0)') 'unit', me
    open (10, file=name)
    write (10, *) me
    call random_seed(size=seed_size)
    call random_seed(put=spread(me + 1, 1, seed_size))
    call random_number(first)
    call random_seed(put=spread(me + 1, 1, seed_size))
    call MPI_Barrier(MPI_COMM_WORLD, e)
    call random_number(again)
    rewind (10)
    read (10, *) from_file
    close (10, status='delete')
    print '(4(i0, 1x), l1)', me, shared, saved, from_file, first == again
  end subroutine
end program
