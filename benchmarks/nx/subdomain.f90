! The arithmetic of solver.c: the five-point Laplacian, and its exact inverse on a rectangle by sine transforms.

! The orthonormal eigenvectors of the second difference on n points, and their eigenvalues.
subroutine prepare_sines(n, sines, eigenvalues) bind(c)
  use iso_c_binding
  implicit none
  integer(c_int), value :: n
  real(c_double), intent(out) :: sines(n, n), eigenvalues(n)
  real(c_double) :: angle
  integer :: i, k
  angle = acos(-1d0) / (n + 1)
  do k = 1, n
    eigenvalues(k) = 2 - 2 * cos(k * angle)
    do i = 1, n
      sines(i, k) = sqrt(2d0 / (n + 1)) * sin(i * k * angle)
    end do
  end do
end subroutine

subroutine solve_poisson(nx, ny, x_sines, x_eigenvalues, y_sines, y_eigenvalues, u) bind(c)
  use iso_c_binding
  implicit none
  integer(c_int), value :: nx, ny
  real(c_double), intent(in) :: x_sines(nx, nx), x_eigenvalues(nx), y_sines(ny, ny), y_eigenvalues(ny)
  real(c_double), intent(inout) :: u(nx, ny)
  real(c_double) :: half(nx, ny)
  integer :: i, j
  call transform()
  do j = 1, ny
    do i = 1, nx
      u(i, j) = u(i, j) / (x_eigenvalues(i) + y_eigenvalues(j))
    end do
  end do
  call transform()
contains
  ! It is its own inverse.
  subroutine transform()
    call multiply(nx, nx, ny, x_sines, u, half)
    call multiply(nx, ny, ny, half, y_sines, u)
  end subroutine
end subroutine

subroutine multiply(l, m, n, a, b, c)
  implicit none
  integer, intent(in) :: l, m, n
  double precision, intent(in) :: a(l, m), b(m, n)
  double precision, intent(out) :: c(l, n)
  integer :: i, j, k
  do j = 1, n
    do i = 1, l
      c(i, j) = 0
    end do
    do k = 1, m
      do i = 1, l
        c(i, j) = c(i, j) + a(i, k) * b(k, j)
      end do
    end do
  end do
end subroutine

subroutine apply_laplacian(side, u, result) bind(c)
  use iso_c_binding
  implicit none
  integer(c_int), value :: side
  real(c_double), intent(in) :: u(0:side + 1, 0:side + 1)
  real(c_double), intent(out) :: result(side, side)
  integer :: i, j
  do j = 1, side
    do i = 1, side
      result(i, j) = 4 * u(i, j) - u(i - 1, j) - u(i + 1, j) - u(i, j - 1) - u(i, j + 1)
    end do
  end do
end subroutine
