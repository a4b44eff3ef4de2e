! A finite-difference solver for the heat equation, watched on its own array.
!
!     gfortran -O2 heat.f90 $(pkg-config --cflags --libs vinea) -o heat
!     ./heat                              # a window
!     ./heat --frames DIR --steps N       # ten or so pictures
program heat
    use, intrinsic :: iso_fortran_env, only: dp => real64, error_unit
    use vinea
    implicit none (type, external)

    integer, parameter :: n = 48
    real(dp), parameter :: h = 1.0_dp / (n - 1), dt = h * h / 7
    character(*), parameter :: nl = new_line("a"), scene = &
        "version = 1" // nl // &
        "[[clips]]" // nl // &
        "cut = { kind = 'plane', normal = [0, 0, 1], distance = 0.5 }" // nl // &
        "[[layers]]" // nl // &
        "content = { kind = 'surface' }" // nl // &
        "colour = { kind = 'field', field = 'temperature' }" // nl // &
        "isolines = 9" // nl // &
        "[[layers]]" // nl // &
        "content = { kind = 'isosurface', of = { field = 'temperature' }, levels = [0.4] }" // &
        nl // "colour = { kind = 'field', field = 'temperature' }" // nl // &
        "clipped = false"

    ! The unit cube with cold walls, and a heater that circles in it.
    real(dp), target, save :: temperature(n, n, n) = 0
    real(dp) :: power
    integer :: steps, step, verdict
    type(vinea_options) :: options
    type(vinea_mesh) :: mesh
    type(vinea_monitor) :: monitor
    type(vinea_surface) :: cut
    type(vinea_totals) :: totals

    options = vinea_options(title="Heat", scene=scene)
    call read_arguments()
    call check(vinea_uniform_grid(mesh, shape(temperature), spacing=[h, h, h]))
    call check(vinea_set_field(mesh, "temperature", vinea_array(temperature)))
    call check(vinea_open(monitor, options))

    power = 1
    verdict = vinea_continue
    do step = 1, steps
        call check(vinea_parameter(monitor, "power", power, 0.0_dp, 3.0_dp))
        call advance((step - 1) * dt)
        call check(vinea_set_time(monitor, step * dt))
        call check(vinea_plot(monitor, "heat held", sum(temperature) * h**3))
        call check(vinea_show(monitor, mesh, verdict))
        if (verdict == vinea_stop) exit
    end do
    if (verdict /= vinea_stop) call check(vinea_finish(monitor, mesh))
    call check(vinea_close(monitor))
    print "(a, i0, a, f4.2)", "finished after ", min(step, steps), " steps, at power ", power

    call check(vinea_slice(cut, mesh, [1.0_dp, 1.0_dp, 0.0_dp], 1.0_dp))
    call check(vinea_measure(mesh, "temperature", totals))
    print "(a, f12.10)", "the diagonal cut has the area ", cut%area
    print "(a, f8.6, a, 3f6.3)", "the highest temperature is ", totals%max, ", at", totals%max_at
    call check(vinea_free_surface(cut))
    call check(vinea_free_mesh(mesh))

contains

    ! Takes one explicit step.
    subroutine advance(time)
        real(dp), intent(in) :: time
        real(dp), save :: old(n, n, n)
        real(dp) :: centre(3), glow(3, n), around, source
        integer :: i, j, k
        centre = 0.5_dp + 0.27_dp * [cos(150 * time), sin(150 * time), 0.0_dp]
        do i = 1, n
            glow(:, i) = exp(-(((i - 1) * h - centre) / 0.08_dp)**2)
        end do
        old = temperature
        do concurrent (k = 2:n - 1, j = 2:n - 1, i = 2:n - 1)
            around = old(i - 1, j, k) + old(i + 1, j, k) + old(i, j - 1, k) + old(i, j + 1, k) &
                + old(i, j, k - 1) + old(i, j, k + 1)
            source = 1000 * power * glow(1, i) * glow(2, j) * glow(3, k)
            temperature(i, j, k) = old(i, j, k) + dt * ((around - 6 * old(i, j, k)) / h**2 + source)
        end do
    end subroutine advance

    subroutine read_arguments()
        character(4096) :: flag, text
        integer :: i, status
        steps = 100000
        do i = 1, command_argument_count(), 2
            call get_command_argument(i, flag)
            call get_command_argument(i + 1, text, status=status)
            select case (flag)
            case ("--frames")
                options%frames = text
            case ("--scene")
                options%scene = text
            case ("--steps")
                read (text, *, iostat=status) steps
            case default
                status = 1
            end select
            if (status /= 0 .or. steps < 1) then
                write (error_unit, "(a)") &
                    "usage: heat [--frames DIR] [--steps N] [--scene FILE.toml]"
                stop 2, quiet=.true.
            end if
        end do
        if (allocated(options%frames)) options%every = (steps + 9) / 10
    end subroutine read_arguments

    subroutine check(status)
        integer, intent(in) :: status
        if (status /= vinea_ok) then
            write (error_unit, "(a)") vinea_message()
            stop 1, quiet=.true.
        end if
    end subroutine check

end program heat
