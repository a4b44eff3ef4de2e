! The Fortran module reads arrays and sections in place, and reaches every function of the header.
module checks
    use vinea, only: vinea_message, vinea_ok
    implicit none (type, external)
    private
    public :: expect, ok, fails

contains

    subroutine expect(holds, what)
        logical, intent(in) :: holds
        character(*), intent(in) :: what
        if (.not. holds) error stop what // "; the last message is: " // vinea_message()
    end subroutine expect

    subroutine ok(status)
        integer, intent(in) :: status
        call expect(status == vinea_ok, "a call")
    end subroutine ok

    subroutine fails(status, text)
        integer, intent(in) :: status
        character(*), intent(in) :: text
        call expect(status /= vinea_ok, text)
        call expect(index(vinea_message(), text) > 0, text)
    end subroutine fails

end module checks

module callbacks
    use, intrinsic :: iso_c_binding, only: c_associated, c_double, c_f_pointer, c_int, c_ptr
    use checks, only: expect, ok
    use vinea
    implicit none (type, external)
    private
    public :: first_element, next_element, height, solve

    integer, public :: shape_number
    type(vinea_mesh), public :: mesh

contains

    ! Two triangles above each other, as many units apart as the context says.
    integer(c_int) function first_element(context, element) bind(c)
        type(c_ptr), value :: context
        type(vinea_element), intent(inout) :: element
        real(c_double), pointer :: points(:, :), gap
        call c_f_pointer(context, gap)
        call c_f_pointer(element%points, points, [3, 3])
        element%shape = shape_number
        points = reshape([0, 0, 0, 1, 0, 0, 0, 1, 0], [3, 3])
        points(3, :) = gap * element%index
        first_element = merge(1, 0, element%index < 2)
    end function first_element

    integer(c_int) function next_element(context, element) bind(c)
        type(c_ptr), value :: context
        type(vinea_element), intent(inout) :: element
        element%index = element%index + 1
        next_element = first_element(context, element)
    end function next_element

    integer(c_int) function height(context, element, node, value) bind(c)
        type(c_ptr), value :: context
        type(vinea_element), intent(in) :: element
        integer(c_int), value :: node
        real(c_double), intent(out) :: value
        real(c_double), pointer :: points(:, :)
        call c_f_pointer(element%points, points, [3, 3])
        value = points(3, node + 1)
        height = merge(-1, 0, c_associated(context))
    end function height

    subroutine solve(monitor)
        type(vinea_monitor), intent(in) :: monitor
        character(:), allocatable :: warning
        logical :: is_due
        integer :: step, shown
        shown = 0
        do step = 1, 6
            call ok(vinea_frame_is_due(monitor, is_due))
            if (.not. is_due) cycle
            call ok(vinea_show(monitor, mesh))
            shown = shown + 1
        end do
        call ok(vinea_next_warning(monitor, warning))
        call expect(shown == 2 .and. warning == "", "a frame at every third step")
    end subroutine solve

end module callbacks

program module_test
    use, intrinsic :: ieee_arithmetic, only: ieee_is_nan
    use, intrinsic :: iso_c_binding, only: c_funloc, c_loc
    use, intrinsic :: iso_fortran_env, only: dp => real64, sp => real32, int8, int64
    use callbacks, only: first_element, height, mesh, next_element, shape_number, solve
    use checks, only: expect, fails, ok
    use vinea
    implicit none (type, external)

    type :: cell_state
        integer :: flag
        real(dp) :: momentum(3), density
    end type cell_state

    call ok(vinea_set_threads(2))
    call expect(index(vinea_version(), ".") > 1, "the version")
    call sections()
    call other_grids()
    call unstructured()
    call mistakes()
    call procedural()
    call watching()

contains

    subroutine integral_is(formula, expected)
        character(*), intent(in) :: formula
        real(dp), intent(in) :: expected
        type(vinea_totals) :: totals
        call ok(vinea_measure(mesh, formula, totals))
        call expect(abs(totals%integral(1) - expected) < 1e-11_dp, "the integral of " // formula)
    end subroutine integral_is

    subroutine lend(name, values)
        character(*), intent(in) :: name
        real(dp), target, intent(in) :: values(0:, :, :)
        call ok(vinea_set_field(mesh, name, vinea_array(values)))
    end subroutine lend

    ! The arrays are filled after they are lent, so a copy would be found out.
    subroutine sections()
        real(dp), allocatable, target :: halo(:, :, :), state(:, :, :, :)
        real(sp), target :: first(3, 3, 4, 5)
        type(cell_state), target :: cells(2, 3, 4)
        character(20) :: padded
        real(dp) :: vectors(3, 2), vector(3), places(4, 2), several(4), value
        integer :: i, j, k
        allocate (halo(-1:5, 0:5, 0:6), state(5, 4, 5, 6), source=0.0_dp)
        padded = "interior"
        call ok(vinea_uniform_grid(mesh, [3, 4, 5]))
        call lend(padded, halo(1:3, 1:4, 1:5))
        call lend("reversed", state(5:1:-2, :, :, 6))
        call ok(vinea_set_field(mesh, "first", vinea_array(first)))
        call ok(vinea_set_field(mesh, "last", vinea_array(state(:3, :, :, 2:4), component_dim=4)))
        call ok(vinea_set_field(mesh, "density", vinea_array(cells%density), vinea_on_elements))
        call ok(vinea_set_field(mesh, "momentum", vinea_array(cells%momentum(2)) // &
            vinea_array(cells%momentum(3)), location=vinea_on_elements))
        do concurrent (k = 1:5, j = 1:4, i = 1:3)
            halo(i, j, k) = i - 1
            state(7 - 2 * i, j, k, 6) = i - 1
            first(:, i, j, k) = real([i, j, k] - 1, sp)
            state(i, j, k, 2:4) = [i, j, k] - 1
        end do
        cells = cell_state(0, [1, 2, 3], 4)
        cells(2, 1, 1)%density = 28

        call integral_is("interior * x", 32.0_dp)
        call integral_is("reversed * x", 32.0_dp)
        call integral_is("mag(first - vec(x, y, z)) + mag(last - first)", 0.0_dp)
        call integral_is("density", 120.0_dp)
        call integral_is("momentum[0] + 10 * momentum[1]", 24 * 32.0_dp)

        call ok(vinea_probe(mesh, "density", [1.5_dp, 0.5_dp, 0.5_dp], value))
        call ok(vinea_probe(mesh, "last", [1.5_dp, 0.25_dp, 3.0_dp], vector))
        call expect(abs(value - 28) + abs(sum(vector) - 4.75_dp) < 1e-12_dp, "one probe")
        call ok(vinea_probe(mesh, "first", reshape([1, 2, 3, 9, 9, 9] * 1.0_dp, [3, 2]), vectors))
        call expect(abs(vectors(3, 1) - 3) < 1e-12_dp .and. ieee_is_nan(vectors(1, 2)), "probes")
        several = 0
        places = reshape([0, 1, 0, 9, 0, 2, 0, 9], [4, 2])
        call ok(vinea_probe(mesh, "y", places(:3, :), several(1:3:2)))
        call expect(all(abs(several - [1, 0, 2, 0]) < 1e-12_dp), "probes into a section")
        call surfaces()
        call ok(vinea_free_mesh(mesh))
        call ok(vinea_free_mesh(mesh))
    end subroutine sections

    subroutine surfaces()
        character(*), parameter :: scene = "version = 1" // new_line("a") // &
            "layers = [{ content = { kind = 'isosurface', of = { field = 'z' }, levels = [1.5] } }]"
        type(vinea_surface) :: surface
        type(vinea_totals) :: totals
        real(dp), allocatable :: values(:, :)
        integer :: location
        call ok(vinea_isosurface(surface, mesh, "interior", 0.5_dp))
        call ok(vinea_surface_field(surface, "last", values, location))
        call expect(abs(surface%area - 12) < 1e-12_dp, "a level's area")
        call expect(location == vinea_on_vertices, "a field's location")
        call expect(all(abs(values - surface%points) < 1e-12_dp), "a level's field")
        call expect(minval(surface%triangles) == 1, "the first point's number")
        call expect(maxval(surface%triangles) == size(surface%points, 2), "the last point's number")
        call ok(vinea_write_surface(surface, "level.vtp   "))
        call ok(vinea_free_surface(surface))
        call ok(vinea_slice(surface, mesh, [1.0_dp, 0.0_dp, 0.0_dp], 99.0_dp))
        call expect(size(surface%points) + size(surface%triangles) == 0, "an empty slice")
        call ok(vinea_free_surface(surface))
        call ok(vinea_boundary(surface, mesh))
        call expect(abs(surface%area - 52) < 1e-12_dp, "the boundary's area")
        call ok(vinea_free_surface(surface))
        call ok(vinea_extract(surface, mesh, scene))
        call ok(vinea_measure(mesh, "last", totals, scene, vinea_over_level))
        call expect(abs(totals%flux - 1.5_dp * surface%area) < 1e-12_dp, "a flux")
        call ok(vinea_free_surface(surface))
    end subroutine surfaces

    subroutine other_grids()
        real(dp), target :: x(3), places(2, 3, 2)
        integer(int8), target :: ghosts(2, 1)
        x = [0, 1, 4]
        call ok(vinea_rectilinear_grid(mesh, vinea_array(x), vinea_array(x(:2))))
        call integral_is("x", 8.0_dp)
        call ok(vinea_free_mesh(mesh))
        places(1, :, :) = spread(x, 2, 2)
        places(2, :, :) = spread(x(:2), 1, 3)
        ghosts(:, 1) = [0_int8, 1_int8]
        call ok(vinea_curvilinear_grid(mesh, [3, 2], vinea_array(places)))
        call ok(vinea_set_field(mesh, "f", vinea_array(places(1, :, :))))
        call ok(vinea_set_ghosts(mesh, vinea_array(ghosts)))
        call integral_is("f", 0.5_dp)
        call ok(vinea_free_mesh(mesh))
    end subroutine other_grids

    ! Three tetrahedra with a volume of 1/6 each, in three ways to store a cell.
    subroutine unstructured()
        real(dp), target :: points(5, 3)
        integer, target :: columns(5, 1), list(4), offsets(2), shapes(1)
        integer(int64), target :: prefixed(5)
        points = reshape([0, 1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 1, -1], shape(points))
        columns(:, 1) = [4, 3, 2, 1, 77]
        list = [1, 2, 3, 5]
        offsets = [1, 5]
        shapes = vinea_tetrahedron
        prefixed = [4, 0, 1, 2, 3]
        call ok(vinea_unstructured_mesh(mesh, vinea_array(points, component_dim=2)))
        call ok(vinea_add_cells(mesh, vinea_array(columns(:4, :)), vinea_tetrahedron, &
            order=[4, 3, 2, 1]))
        call ok(vinea_add_cells(mesh, vinea_array(list), offsets=vinea_array(offsets), &
            shapes=vinea_array(shapes)))
        call ok(vinea_check(mesh))
        call ok(vinea_set_fixed(mesh, vinea_fixed_cells))
        call integral_is("z", 0.0_dp)
        call ok(vinea_add_cells(mesh, vinea_array(prefixed), prefixed_count=1, base=0))
        call integral_is("1", 0.5_dp)
        call ok(vinea_write_mesh(mesh, "cells.vtu"))
        call ok(vinea_free_mesh(mesh))
    end subroutine unstructured

    subroutine mistakes()
        real(dp), target :: transposed(3, 2), deep(1, 1, 1, 1, 1)
        real(dp), allocatable, target :: unallocated(:)
        real(dp) :: values(2)
        type(vinea_totals) :: totals
        call fails(vinea_check(mesh), "`mesh` is null")
        call fails(vinea_uniform_grid(mesh, [2, 2, 2, 2]), "one to three")
        call fails(vinea_uniform_grid(mesh, [2, 3], origin=[1.0_dp]), "a number for each index")
        call ok(vinea_uniform_grid(mesh, [2, 3], [1.0_dp, 1.0_dp], [0.5_dp, 0.5_dp]))
        call integral_is("x", 0.625_dp)
        call fails(vinea_set_field(mesh, "f", vinea_array(transposed)), "the grid needs [2, 3, 1]")
        call fails(vinea_set_field(mesh, "f", vinea_array(transposed, 3)), "`component_dim`")
        call fails(vinea_set_field(mesh, "f", vinea_array(transposed(:0, :))), "has")
        call fails(vinea_set_field(mesh, "f", vinea_array(deep)), "one to four dimensions")
        call fails(vinea_set_field(mesh, "f", vinea_array(unallocated)), "not allocated")
        call fails(vinea_probe(mesh, "x", [1.0_dp, 1.0_dp], values), "three coordinates")
        call fails(vinea_measure_tag(mesh, "x", 9, totals), "tag")
        call ok(vinea_measure_tag(mesh, "x", 2, totals))
        call expect(abs(totals%mean(1) - 1.5_dp) < 1e-12_dp, "the side with the highest i")
        call ok(vinea_free_mesh(mesh))
    end subroutine mistakes

    subroutine procedural()
        real(dp), target :: gap
        gap = 3
        call ok(vinea_procedural_mesh(mesh, vinea_procedures(context=c_loc(gap), &
            first_element=c_funloc(first_element), next_element=c_funloc(next_element))))
        call ok(vinea_set_function(mesh, "height", vinea_function(at_vertex=c_funloc(height))))
        call ok(vinea_allow_threads(mesh))
        call ok(vinea_add_stock_shape(mesh, vinea_triangle, 3, shape_number))
        call integral_is("height", 1.5_dp)
        call ok(vinea_add_shape(mesh, vinea_description(vertex_count=3), shape_number))
        call integral_is("height", 1.5_dp)
        call ok(vinea_free_mesh(mesh))
    end subroutine procedural

    subroutine watching()
        type(vinea_options) :: options
        call ok(vinea_uniform_grid(mesh, [2, 2, 2]))
        options%scene = "version = 1" // new_line("a") // "size = [160, 100]"
        options%frames = "frames    "
        options%movie = "movie.gif"
        options%every = 3
        options%extracts = .true.
        call ok(vinea_run(solve, options))
        call ok(vinea_free_mesh(mesh))
    end subroutine watching

end program module_test
