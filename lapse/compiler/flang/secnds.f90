! A clock that gfortran has and flang lacks: the seconds since midnight, less `start`.
real function secnds(start)
  implicit none
  real, intent(in) :: start
  real, parameter :: day = 86400
  integer :: now(8)

  call date_and_time(values=now)
  secnds = 3600 * now(5) + 60 * now(6) + now(7) + now(8) / 1000.0 - mod(start, day)
  if (secnds < 0) secnds = secnds + day
end function
