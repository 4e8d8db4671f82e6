! A clock that gfortran has and flang lacks: the processor time since the last call, in all and as user and
! system time.
real function dtime(parts)
  implicit none
  real, intent(out) :: parts(2)
  real, save :: before(2) = 0
  real :: now(2), total

  call etime(now, total)
  parts = now - before
  before = now
  dtime = sum(parts)
end function
