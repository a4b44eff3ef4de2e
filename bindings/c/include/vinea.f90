! Vinea for Fortran 2018. Compile this file with your solver, and link with libvinea.
!
! The functions are those of vinea.h, which documents them, and docs/c-and-fortran.md is the
! tutorial. Each returns vinea_ok or why it failed, and vinea_message() then has the details.
module vinea
    use, intrinsic :: iso_c_binding, only: c_associated, c_char, c_double, c_f_pointer, c_float, &
        c_funloc, c_funptr, c_int, c_int8_t, c_int32_t, c_int64_t, c_intptr_t, c_loc, &
        c_null_char, c_null_funptr, c_null_ptr, c_ptr, c_ptrdiff_t, c_size_t, c_sizeof
    implicit none (type, external)
    private

    public :: vinea_message, vinea_version, vinea_set_threads, vinea_array, operator(//)
    public :: vinea_uniform_grid, vinea_rectilinear_grid, vinea_curvilinear_grid
    public :: vinea_unstructured_mesh, vinea_add_cells, vinea_free_mesh
    public :: vinea_set_field, vinea_set_ghosts, vinea_set_fixed
    public :: vinea_procedural_mesh, vinea_set_function, vinea_add_shape, vinea_add_stock_shape
    public :: vinea_allow_threads, vinea_check
    public :: vinea_mpi_communicator, vinea_free_communicator, vinea_set_communicator
    public :: vinea_set_node_numbers
    public :: vinea_open, vinea_close, vinea_run, vinea_show, vinea_frame_is_due, vinea_finish
    public :: vinea_set_time, vinea_plot, vinea_parameter, vinea_next_warning
    public :: vinea_probe, vinea_measure, vinea_measure_tag
    public :: vinea_isosurface, vinea_slice, vinea_boundary, vinea_extract
    public :: vinea_surface_field, vinea_free_surface, vinea_write_surface, vinea_write_mesh

    integer, parameter, public :: vinea_ok = 0
    integer, parameter, public :: vinea_bad_argument = 1
    integer, parameter, public :: vinea_bad_mesh = 2
    integer, parameter, public :: vinea_bad_scene = 3
    integer, parameter, public :: vinea_no_display = 4
    integer, parameter, public :: vinea_failed = 5
    integer, parameter, public :: vinea_busy = 6
    integer, parameter, public :: vinea_bug = 7
    integer, parameter, public :: vinea_parallel = 8

    integer(c_int), parameter :: vinea_f64 = 1
    integer(c_int), parameter :: vinea_f32 = 2
    integer(c_int), parameter :: vinea_i8 = 3
    integer(c_int), parameter :: vinea_i32 = 5
    integer(c_int), parameter :: vinea_i64 = 6

    integer, parameter, public :: vinea_vertex = 1
    integer, parameter, public :: vinea_segment = 3
    integer, parameter, public :: vinea_triangle = 5
    integer, parameter, public :: vinea_quadrilateral = 9
    integer, parameter, public :: vinea_tetrahedron = 10
    integer, parameter, public :: vinea_hexahedron = 12
    integer, parameter, public :: vinea_prism = 13
    integer, parameter, public :: vinea_pyramid = 14

    integer, parameter, public :: vinea_on_vertices = 0
    integer, parameter, public :: vinea_on_elements = 1

    integer, parameter, public :: vinea_fixed_nothing = 0
    integer, parameter, public :: vinea_fixed_cells = 1
    integer, parameter, public :: vinea_fixed_cells_and_points = 2

    integer, parameter, public :: vinea_first_neighbour = 0
    integer, parameter, public :: vinea_next_neighbour = 1
    integer, parameter, public :: vinea_exact_neighbour = -1

    integer, parameter, public :: vinea_inside = -1

    integer, parameter, public :: vinea_continue = 0
    integer, parameter, public :: vinea_closed = 1
    integer, parameter, public :: vinea_stop = 2

    integer, parameter, public :: vinea_over_mesh = 0
    integer, parameter, public :: vinea_over_boundary = 1
    integer, parameter, public :: vinea_over_cut = 2
    integer, parameter, public :: vinea_over_level = 3

    ! Three indices of a grid, and the components.
    integer, parameter :: max_rank = 4

    ! One array for each component of a tensor.
    integer, parameter :: max_parts = 9

    ! Where the entries of one array or section lie.
    type, bind(c) :: array_layout
        type(c_ptr) :: data = c_null_ptr
        integer(c_int) :: type = 0
        integer(c_int) :: rank = 0
        integer(c_size_t) :: extent(max_rank) = 1
        integer(c_ptrdiff_t) :: stride(max_rank) = 0
        integer(c_int) :: component_dim = 0
    end type array_layout

    ! Where the solver keeps some numbers. `vinea_array(x) // vinea_array(y)` has the components of
    ! both.
    type, bind(c) :: vinea_array
        private
        integer(c_int) :: part_count = 0
        type(array_layout) :: parts(max_parts)
    end type vinea_array

    ! vinea_array(values [, component_dim]) describes an array or a section where it is. The values
    ! must be a `target` or a pointer, so that the compiler refuses whatever it would have to copy.
    ! With a dimension more than the mesh has indices, the first holds the components, unless
    ! `component_dim` names another.
    interface vinea_array
        module procedure array_f64, array_f32, array_i8, array_i32, array_i64
    end interface vinea_array

    interface operator(//)
        module procedure side_by_side
    end interface operator(//)

    type, public :: vinea_mesh
        private
        type(c_ptr) :: handle = c_null_ptr
        ! How many indices a scalar field has.
        integer :: rank = 1
    end type vinea_mesh

    type, public :: vinea_monitor
        private
        type(c_ptr) :: handle = c_null_ptr
    end type vinea_monitor

    ! Extracted geometry, with a column for each point, triangle and segment. Points count from 1.
    type, public :: vinea_surface
        real(c_double), allocatable :: points(:, :)
        integer, allocatable :: triangles(:, :), segments(:, :), dots(:)
        real(c_double) :: area = 0, length = 0
        type(c_ptr), private :: handle = c_null_ptr
    end type vinea_surface

    ! The structs of the header. This module sets their sizes. Callbacks are `bind(c)` procedures,
    ! given by `c_funloc`, and count from 0 as in C.

    type, bind(c), public :: vinea_totals
        integer(c_size_t) :: size = 0, components = 0
        real(c_double) :: measure = 0, integral(9) = 0, mean(9) = 0, min = 0, max = 0
        real(c_double) :: min_at(3) = 0, max_at(3) = 0, flux = 0, undefined = 0
    end type vinea_totals

    type, bind(c), public :: vinea_element
        integer(c_size_t) :: size, index
        integer(c_int) :: shape, ghost
        type(c_ptr) :: points, vertex_indices, data
        integer(c_size_t) :: position(2)
    end type vinea_element

    type, bind(c), public :: vinea_procedures
        integer(c_size_t) :: size = 0
        type(c_ptr) :: context = c_null_ptr
        type(c_funptr) :: first_element = c_null_funptr, next_element = c_null_funptr
        type(c_funptr) :: neighbour = c_null_funptr, boundary = c_null_funptr
        type(c_funptr) :: element_bound = c_null_funptr, element = c_null_funptr
        integer(c_int) :: has_vertex_indices = 0
    end type vinea_procedures

    type, bind(c), public :: vinea_function
        integer(c_size_t) :: size = 0
        type(c_ptr) :: context = c_null_ptr
        integer(c_size_t) :: components = 1
        integer(c_int) :: location = vinea_on_vertices, degree = 0, discontinuous = 0
        type(c_funptr) :: at_vertex = c_null_funptr, at = c_null_funptr
    end type vinea_function

    type, bind(c), public :: vinea_description
        integer(c_size_t) :: size = 0
        type(c_ptr) :: context = c_null_ptr, name = c_null_ptr
        integer(c_size_t) :: vertex_count = 0, node_count = 0, coord_count = 0
        type(c_ptr) :: coords = c_null_ptr
        integer(c_size_t) :: face_count = 0
        type(c_ptr) :: face_lengths = c_null_ptr, face_vertices = c_null_ptr
        integer(c_int) :: degree = 0
        type(c_funptr) :: shape_functions = c_null_funptr, coord_to_world = c_null_funptr
        type(c_funptr) :: world_to_coord = c_null_funptr, check_inside = c_null_funptr
    end type vinea_description

    type, bind(c), public :: vinea_communicator
        integer(c_size_t) :: size = 0
        type(c_ptr) :: context = c_null_ptr
        integer(c_int) :: rank = 0, rank_count = 0
        type(c_funptr) :: send = c_null_funptr, poll = c_null_funptr, receive = c_null_funptr
        type(c_funptr) :: release = c_null_funptr
    end type vinea_communicator

    type, bind(c) :: c_array
        integer(c_size_t) :: size = 0
        type(c_ptr) :: data = c_null_ptr
        integer(c_int) :: type = 0
        integer(c_size_t) :: count(3) = 1
        integer(c_ptrdiff_t) :: stride(3) = 0
        integer(c_size_t) :: components = 1
        integer(c_ptrdiff_t) :: component_stride = 0
        type(c_ptr) :: next = c_null_ptr
    end type c_array

    type, bind(c) :: c_cells
        integer(c_size_t) :: size = 0
        integer(c_int) :: shape = 0, base = 1
        type(c_ptr) :: nodes = c_null_ptr, offsets = c_null_ptr
        integer(c_size_t) :: prefixed_count = 0
        type(c_ptr) :: shapes = c_null_ptr, order = c_null_ptr
        integer(c_size_t) :: order_count = 0
    end type c_cells

    type, bind(c) :: c_options
        integer(c_size_t) :: size = 0
        type(c_ptr) :: title = c_null_ptr, scene = c_null_ptr
        type(c_ptr) :: frames = c_null_ptr, frames_without_display = c_null_ptr
        type(c_ptr) :: movie = c_null_ptr
        integer(c_size_t) :: every = 0
        real(c_double) :: time_budget = 0
        integer(c_int) :: extracts = 0, paused = 0, off = 0
        type(c_ptr) :: communicator = c_null_ptr
    end type c_options

    type, bind(c) :: c_geometry
        integer(c_size_t) :: size = 0, point_count = 0
        type(c_ptr) :: points = c_null_ptr
        integer(c_size_t) :: triangle_count = 0
        type(c_ptr) :: triangles = c_null_ptr
        integer(c_size_t) :: segment_count = 0
        type(c_ptr) :: segments = c_null_ptr
        integer(c_size_t) :: dot_count = 0
        type(c_ptr) :: dots = c_null_ptr
        real(c_double) :: area = 0, length = 0
    end type c_geometry

    ! As in the header, but with Fortran's strings and logicals. A string that is blank or not
    ! allocated is not given, and neither is a communicator of no ranks.
    type, public :: vinea_options
        character(:), allocatable :: title, scene, frames, frames_without_display, movie
        integer :: every = 0
        real(c_double) :: time_budget = 0
        logical :: extracts = .false., paused = .false., off = .false.
        type(vinea_communicator) :: communicator = vinea_communicator()
    end type vinea_options

    ! The arrays of a `vinea_array` as C takes them, or a null pointer.
    type :: array_chain
        type(c_array), allocatable :: records(:)
        type(c_ptr) :: first = c_null_ptr
    end type array_chain

    abstract interface
        subroutine solver_procedure(monitor)
            import :: vinea_monitor
            implicit none (type, external)
            type(vinea_monitor), intent(in) :: monitor
        end subroutine solver_procedure
    end interface

    type :: solver_holder
        procedure(solver_procedure), pointer, nopass :: solver => null()
    end type solver_holder

    ! C's strings have no length, and end with a zero.
    ! allow(assumed-size)
    interface
        type(c_ptr) function c_message() bind(c, name="vinea_message")
            import
            implicit none (type, external)
        end function c_message

        type(c_ptr) function c_version() bind(c, name="vinea_version")
            import
            implicit none (type, external)
        end function c_version

        integer(c_int) function c_fail(status, message) bind(c, name="vinea_fail")
            import
            implicit none (type, external)
            integer(c_int), value :: status
            character(kind=c_char), intent(in) :: message(*)
        end function c_fail

        integer(c_int) function c_set_threads(count) bind(c, name="vinea_set_threads")
            import
            implicit none (type, external)
            integer(c_int), value :: count
        end function c_set_threads

        integer(c_int) function c_uniform_grid(mesh, count, origin, spacing) &
                bind(c, name="vinea_uniform_grid")
            import
            implicit none (type, external)
            type(c_ptr), intent(out) :: mesh
            integer(c_size_t), intent(in) :: count(3)
            real(c_double), intent(in) :: origin(3), spacing(3)
        end function c_uniform_grid

        integer(c_int) function c_rectilinear_grid(mesh, x, y, z) &
                bind(c, name="vinea_rectilinear_grid")
            import
            implicit none (type, external)
            type(c_ptr), intent(out) :: mesh
            type(c_ptr), value :: x, y, z
        end function c_rectilinear_grid

        integer(c_int) function c_curvilinear_grid(mesh, count, points) &
                bind(c, name="vinea_curvilinear_grid")
            import
            implicit none (type, external)
            type(c_ptr), intent(out) :: mesh
            integer(c_size_t), intent(in) :: count(3)
            type(c_ptr), value :: points
        end function c_curvilinear_grid

        integer(c_int) function c_unstructured_mesh(mesh, points) &
                bind(c, name="vinea_unstructured_mesh")
            import
            implicit none (type, external)
            type(c_ptr), intent(out) :: mesh
            type(c_ptr), value :: points
        end function c_unstructured_mesh

        integer(c_int) function c_free_mesh(mesh) bind(c, name="vinea_free_mesh")
            import
            implicit none (type, external)
            type(c_ptr), value :: mesh
        end function c_free_mesh

        integer(c_int) function c_add_cells(mesh, cells) bind(c, name="vinea_add_cells")
            import
            implicit none (type, external)
            type(c_ptr), value :: mesh
            type(c_cells), intent(in) :: cells
        end function c_add_cells

        integer(c_int) function c_set_field(mesh, name, location, values) &
                bind(c, name="vinea_set_field")
            import
            implicit none (type, external)
            type(c_ptr), value :: mesh, values
            character(kind=c_char), intent(in) :: name(*)
            integer(c_int), value :: location
        end function c_set_field

        integer(c_int) function c_set_ghosts(mesh, mask) bind(c, name="vinea_set_ghosts")
            import
            implicit none (type, external)
            type(c_ptr), value :: mesh, mask
        end function c_set_ghosts

        integer(c_int) function c_set_fixed(mesh, fixed) bind(c, name="vinea_set_fixed")
            import
            implicit none (type, external)
            type(c_ptr), value :: mesh
            integer(c_int), value :: fixed
        end function c_set_fixed

        integer(c_int) function c_allow_threads(mesh) bind(c, name="vinea_allow_threads")
            import
            implicit none (type, external)
            type(c_ptr), value :: mesh
        end function c_allow_threads

        integer(c_int) function c_procedural_mesh(mesh, procedures) &
                bind(c, name="vinea_procedural_mesh")
            import
            implicit none (type, external)
            type(c_ptr), intent(out) :: mesh
            type(vinea_procedures), intent(in) :: procedures
        end function c_procedural_mesh

        integer(c_int) function c_set_function(mesh, name, field) bind(c, name="vinea_set_function")
            import
            implicit none (type, external)
            type(c_ptr), value :: mesh
            character(kind=c_char), intent(in) :: name(*)
            type(vinea_function), intent(in) :: field
        end function c_set_function

        integer(c_int) function c_add_shape(mesh, description, shape) &
                bind(c, name="vinea_add_shape")
            import
            implicit none (type, external)
            type(c_ptr), value :: mesh
            type(vinea_description), intent(in) :: description
            integer(c_int), intent(out) :: shape
        end function c_add_shape

        integer(c_int) function c_add_stock_shape(mesh, vtk_type, node_count, shape) &
                bind(c, name="vinea_add_stock_shape")
            import
            implicit none (type, external)
            type(c_ptr), value :: mesh
            integer(c_int), value :: vtk_type
            integer(c_size_t), value :: node_count
            integer(c_int), intent(out) :: shape
        end function c_add_stock_shape

        integer(c_int) function c_check(mesh) bind(c, name="vinea_check")
            import
            implicit none (type, external)
            type(c_ptr), value :: mesh
        end function c_check

        integer(c_int) function c_find_mpi(communicator, comm) bind(c, name="vinea_find_mpi")
            import
            implicit none (type, external)
            type(vinea_communicator), intent(inout) :: communicator
            integer(c_int), value :: comm
        end function c_find_mpi

        integer(c_int) function c_free_communicator(communicator) &
                bind(c, name="vinea_free_communicator")
            import
            implicit none (type, external)
            type(vinea_communicator), intent(inout) :: communicator
        end function c_free_communicator

        integer(c_int) function c_set_communicator(mesh, communicator) &
                bind(c, name="vinea_set_communicator")
            import
            implicit none (type, external)
            type(c_ptr), value :: mesh, communicator
        end function c_set_communicator

        integer(c_int) function c_set_node_numbers(mesh, numbers) &
                bind(c, name="vinea_set_node_numbers")
            import
            implicit none (type, external)
            type(c_ptr), value :: mesh, numbers
        end function c_set_node_numbers

        integer(c_int) function c_open(monitor, options) bind(c, name="vinea_open")
            import
            implicit none (type, external)
            type(c_ptr), intent(out) :: monitor
            type(c_options), intent(in) :: options
        end function c_open

        integer(c_int) function c_close(monitor) bind(c, name="vinea_close")
            import
            implicit none (type, external)
            type(c_ptr), value :: monitor
        end function c_close

        integer(c_int) function c_run(options, solver, context) bind(c, name="vinea_run")
            import
            implicit none (type, external)
            type(c_options), intent(in) :: options
            type(c_funptr), value :: solver
            type(c_ptr), value :: context
        end function c_run

        integer(c_int) function c_show(monitor, mesh, verdict) bind(c, name="vinea_show")
            import
            implicit none (type, external)
            type(c_ptr), value :: monitor, mesh
            integer(c_int), intent(out) :: verdict
        end function c_show

        integer(c_int) function c_frame_is_due(monitor, is_due) bind(c, name="vinea_frame_is_due")
            import
            implicit none (type, external)
            type(c_ptr), value :: monitor
            integer(c_int), intent(out) :: is_due
        end function c_frame_is_due

        integer(c_int) function c_finish(monitor, mesh) bind(c, name="vinea_finish")
            import
            implicit none (type, external)
            type(c_ptr), value :: monitor, mesh
        end function c_finish

        integer(c_int) function c_set_time(monitor, time) bind(c, name="vinea_set_time")
            import
            implicit none (type, external)
            type(c_ptr), value :: monitor
            real(c_double), value :: time
        end function c_set_time

        integer(c_int) function c_plot(monitor, name, value) bind(c, name="vinea_plot")
            import
            implicit none (type, external)
            type(c_ptr), value :: monitor
            character(kind=c_char), intent(in) :: name(*)
            real(c_double), value :: value
        end function c_plot

        integer(c_int) function c_parameter(monitor, name, value, low, high) &
                bind(c, name="vinea_parameter")
            import
            implicit none (type, external)
            type(c_ptr), value :: monitor
            character(kind=c_char), intent(in) :: name(*)
            real(c_double), intent(inout) :: value
            real(c_double), value :: low, high
        end function c_parameter

        integer(c_int) function c_next_warning(monitor, warning) bind(c, name="vinea_next_warning")
            import
            implicit none (type, external)
            type(c_ptr), value :: monitor
            type(c_ptr), intent(out) :: warning
        end function c_next_warning

        integer(c_int) function c_probe(mesh, formula, count, points, width, values) &
                bind(c, name="vinea_probe")
            import
            implicit none (type, external)
            type(c_ptr), value :: mesh, points, values
            character(kind=c_char), intent(in) :: formula(*)
            integer(c_size_t), value :: count, width
        end function c_probe

        integer(c_int) function c_measure(mesh, formula, scene, over, totals) &
                bind(c, name="vinea_measure")
            import
            implicit none (type, external)
            type(c_ptr), value :: mesh, scene
            character(kind=c_char), intent(in) :: formula(*)
            integer(c_int), value :: over
            type(vinea_totals), intent(inout) :: totals
        end function c_measure

        integer(c_int) function c_measure_tag(mesh, formula, scene, tag, totals) &
                bind(c, name="vinea_measure_tag")
            import
            implicit none (type, external)
            type(c_ptr), value :: mesh, scene
            character(kind=c_char), intent(in) :: formula(*)
            integer(c_int), value :: tag
            type(vinea_totals), intent(inout) :: totals
        end function c_measure_tag

        integer(c_int) function c_isosurface(surface, mesh, formula, level) &
                bind(c, name="vinea_isosurface")
            import
            implicit none (type, external)
            type(c_ptr), intent(out) :: surface
            type(c_ptr), value :: mesh
            character(kind=c_char), intent(in) :: formula(*)
            real(c_double), value :: level
        end function c_isosurface

        integer(c_int) function c_slice(surface, mesh, normal, distance) bind(c, name="vinea_slice")
            import
            implicit none (type, external)
            type(c_ptr), intent(out) :: surface
            type(c_ptr), value :: mesh
            real(c_double), intent(in) :: normal(3)
            real(c_double), value :: distance
        end function c_slice

        integer(c_int) function c_boundary(surface, mesh) bind(c, name="vinea_boundary")
            import
            implicit none (type, external)
            type(c_ptr), intent(out) :: surface
            type(c_ptr), value :: mesh
        end function c_boundary

        integer(c_int) function c_extract(surface, mesh, scene) bind(c, name="vinea_extract")
            import
            implicit none (type, external)
            type(c_ptr), intent(out) :: surface
            type(c_ptr), value :: mesh
            character(kind=c_char), intent(in) :: scene(*)
        end function c_extract

        integer(c_int) function c_surface_geometry(surface, geometry) &
                bind(c, name="vinea_surface_geometry")
            import
            implicit none (type, external)
            type(c_ptr), value :: surface
            type(c_geometry), intent(inout) :: geometry
        end function c_surface_geometry

        integer(c_int) function c_surface_field(surface, name, values, location) &
                bind(c, name="vinea_surface_field")
            import
            implicit none (type, external)
            type(c_ptr), value :: surface
            character(kind=c_char), intent(in) :: name(*)
            type(c_array), intent(inout) :: values
            integer(c_int), intent(out) :: location
        end function c_surface_field

        integer(c_int) function c_free_surface(surface) bind(c, name="vinea_free_surface")
            import
            implicit none (type, external)
            type(c_ptr), value :: surface
        end function c_free_surface

        integer(c_int) function c_write_surface(surface, path) bind(c, name="vinea_write_surface")
            import
            implicit none (type, external)
            type(c_ptr), value :: surface
            character(kind=c_char), intent(in) :: path(*)
        end function c_write_surface

        integer(c_int) function c_write_mesh(mesh, path) bind(c, name="vinea_write_mesh")
            import
            implicit none (type, external)
            type(c_ptr), value :: mesh
            character(kind=c_char), intent(in) :: path(*)
        end function c_write_mesh

        integer(c_size_t) function c_strlen(text) bind(c, name="strlen")
            import
            implicit none (type, external)
            type(c_ptr), value :: text
        end function c_strlen
    end interface

contains

    ! ---- Status ---------------------------------------------------------------------------------

    function vinea_message() result(message)
        character(:), allocatable :: message
        message = from_c(c_message())
    end function vinea_message

    function vinea_version() result(version)
        character(:), allocatable :: version
        version = from_c(c_version())
    end function vinea_version

    integer function vinea_set_threads(count) result(status)
        integer, intent(in) :: count
        status = c_set_threads(int(count, c_int))
    end function vinea_set_threads

    integer function refuse(message) result(status)
        character(*), intent(in) :: message
        status = c_fail(int(vinea_bad_argument, c_int), to_c(message))
    end function refuse

    ! ---- Strings --------------------------------------------------------------------------------

    pure function to_c(text) result(terminated)
        character(*), intent(in) :: text
        character(len=len_trim(text) + 1, kind=c_char) :: terminated
        terminated = trim(text) // c_null_char
    end function to_c

    ! A pointer to a copy of the text in `buffer`, or a null pointer if it is absent or blank.
    type(c_ptr) function optional_to_c(text, buffer) result(address)
        character(*), intent(in), optional :: text
        character(len=:, kind=c_char), allocatable, target, intent(out) :: buffer
        address = c_null_ptr
        if (.not. present(text)) return
        if (len_trim(text) == 0) return
        buffer = to_c(text)
        address = c_loc(buffer)
    end function optional_to_c

    function from_c(address) result(text)
        type(c_ptr), intent(in) :: address
        character(:), allocatable :: text
        character(kind=c_char), pointer :: letters(:)
        call c_f_pointer(address, letters, [c_strlen(address)])
        text = repeat(" ", size(letters))
        text = transfer(letters, text)
    end function from_c

    ! ---- Arrays ---------------------------------------------------------------------------------

    ! Fortran does not tell an array's strides. They are the distances from its first entry to the
    ! next one along each dimension, whose subscripts are the columns 0 to max_rank of the result.
    pure function first_entries(lower, extent) result(at)
        integer(c_size_t), intent(in) :: lower(:), extent(:)
        integer(c_size_t) :: at(size(lower), 0:max_rank)
        integer :: k
        at = spread(lower, 2, max_rank + 1)
        do k = 1, min(size(lower), max_rank)
            if (extent(k) > 1) at(k, k) = lower(k) + 1
        end do
    end function first_entries

    function laid_out(type, extent, addresses, component_dim) result(array)
        integer(c_int), intent(in) :: type
        integer(c_size_t), intent(in) :: extent(:)
        type(c_ptr), intent(in) :: addresses(0:max_rank)
        integer(c_int), intent(in), optional :: component_dim
        type(vinea_array) :: array
        type(array_layout) :: part
        integer :: k
        part = array_layout(data=addresses(0), type=type, rank=size(extent, kind=c_int))
        do k = 1, min(size(extent), max_rank)
            part%extent(k) = extent(k)
            part%stride(k) = transfer(addresses(k), 0_c_intptr_t) &
                - transfer(addresses(0), 0_c_intptr_t)
        end do
        if (present(component_dim)) part%component_dim = component_dim
        array%part_count = 1
        array%parts(1) = part
    end function laid_out

    ! These five differ only in their type. They are `bind(c)` because gfortran otherwise passes a
    ! section such as cells%density with the wrong address, or as a copy.

    function array_f64(values, component_dim) result(array) bind(c, name="")
        real(c_double), pointer, intent(in) :: values(..)
        integer(c_int), intent(in), optional :: component_dim
        type(vinea_array) :: array
        integer(c_size_t) :: at(rank(values), 0:max_rank)
        type(c_ptr) :: addresses(0:max_rank)
        integer :: k
        if (.not. associated(values)) return
        at = first_entries(lbound(values, kind=c_size_t), shape(values, c_size_t))
        addresses = c_null_ptr
        do k = 0, max_rank
            if (size(values, kind=c_size_t) == 0) exit
            select rank (values)
            rank (1)
                addresses(k) = c_loc(values(at(1, k)))
            rank (2)
                addresses(k) = c_loc(values(at(1, k), at(2, k)))
            rank (3)
                addresses(k) = c_loc(values(at(1, k), at(2, k), at(3, k)))
            rank (4)
                addresses(k) = c_loc(values(at(1, k), at(2, k), at(3, k), at(4, k)))
            end select
        end do
        array = laid_out(vinea_f64, shape(values, c_size_t), addresses, component_dim)
    end function array_f64

    function array_f32(values, component_dim) result(array) bind(c, name="")
        real(c_float), pointer, intent(in) :: values(..)
        integer(c_int), intent(in), optional :: component_dim
        type(vinea_array) :: array
        integer(c_size_t) :: at(rank(values), 0:max_rank)
        type(c_ptr) :: addresses(0:max_rank)
        integer :: k
        if (.not. associated(values)) return
        at = first_entries(lbound(values, kind=c_size_t), shape(values, c_size_t))
        addresses = c_null_ptr
        do k = 0, max_rank
            if (size(values, kind=c_size_t) == 0) exit
            select rank (values)
            rank (1)
                addresses(k) = c_loc(values(at(1, k)))
            rank (2)
                addresses(k) = c_loc(values(at(1, k), at(2, k)))
            rank (3)
                addresses(k) = c_loc(values(at(1, k), at(2, k), at(3, k)))
            rank (4)
                addresses(k) = c_loc(values(at(1, k), at(2, k), at(3, k), at(4, k)))
            end select
        end do
        array = laid_out(vinea_f32, shape(values, c_size_t), addresses, component_dim)
    end function array_f32

    function array_i8(values, component_dim) result(array) bind(c, name="")
        integer(c_int8_t), pointer, intent(in) :: values(..)
        integer(c_int), intent(in), optional :: component_dim
        type(vinea_array) :: array
        integer(c_size_t) :: at(rank(values), 0:max_rank)
        type(c_ptr) :: addresses(0:max_rank)
        integer :: k
        if (.not. associated(values)) return
        at = first_entries(lbound(values, kind=c_size_t), shape(values, c_size_t))
        addresses = c_null_ptr
        do k = 0, max_rank
            if (size(values, kind=c_size_t) == 0) exit
            select rank (values)
            rank (1)
                addresses(k) = c_loc(values(at(1, k)))
            rank (2)
                addresses(k) = c_loc(values(at(1, k), at(2, k)))
            rank (3)
                addresses(k) = c_loc(values(at(1, k), at(2, k), at(3, k)))
            rank (4)
                addresses(k) = c_loc(values(at(1, k), at(2, k), at(3, k), at(4, k)))
            end select
        end do
        array = laid_out(vinea_i8, shape(values, c_size_t), addresses, component_dim)
    end function array_i8

    function array_i32(values, component_dim) result(array) bind(c, name="")
        integer(c_int32_t), pointer, intent(in) :: values(..)
        integer(c_int), intent(in), optional :: component_dim
        type(vinea_array) :: array
        integer(c_size_t) :: at(rank(values), 0:max_rank)
        type(c_ptr) :: addresses(0:max_rank)
        integer :: k
        if (.not. associated(values)) return
        at = first_entries(lbound(values, kind=c_size_t), shape(values, c_size_t))
        addresses = c_null_ptr
        do k = 0, max_rank
            if (size(values, kind=c_size_t) == 0) exit
            select rank (values)
            rank (1)
                addresses(k) = c_loc(values(at(1, k)))
            rank (2)
                addresses(k) = c_loc(values(at(1, k), at(2, k)))
            rank (3)
                addresses(k) = c_loc(values(at(1, k), at(2, k), at(3, k)))
            rank (4)
                addresses(k) = c_loc(values(at(1, k), at(2, k), at(3, k), at(4, k)))
            end select
        end do
        array = laid_out(vinea_i32, shape(values, c_size_t), addresses, component_dim)
    end function array_i32

    function array_i64(values, component_dim) result(array) bind(c, name="")
        integer(c_int64_t), pointer, intent(in) :: values(..)
        integer(c_int), intent(in), optional :: component_dim
        type(vinea_array) :: array
        integer(c_size_t) :: at(rank(values), 0:max_rank)
        type(c_ptr) :: addresses(0:max_rank)
        integer :: k
        if (.not. associated(values)) return
        at = first_entries(lbound(values, kind=c_size_t), shape(values, c_size_t))
        addresses = c_null_ptr
        do k = 0, max_rank
            if (size(values, kind=c_size_t) == 0) exit
            select rank (values)
            rank (1)
                addresses(k) = c_loc(values(at(1, k)))
            rank (2)
                addresses(k) = c_loc(values(at(1, k), at(2, k)))
            rank (3)
                addresses(k) = c_loc(values(at(1, k), at(2, k), at(3, k)))
            rank (4)
                addresses(k) = c_loc(values(at(1, k), at(2, k), at(3, k), at(4, k)))
            end select
        end do
        array = laid_out(vinea_i64, shape(values, c_size_t), addresses, component_dim)
    end function array_i64

    function side_by_side(left, right) result(array)
        type(vinea_array), intent(in) :: left, right
        type(vinea_array) :: array
        if (left%part_count == 0 .or. right%part_count == 0) return
        array%part_count = left%part_count + right%part_count
        if (array%part_count > max_parts) return
        array%parts(:left%part_count) = left%parts(:left%part_count)
        array%parts(left%part_count + 1:array%part_count) = right%parts(:right%part_count)
    end function side_by_side

    ! Describes an array to C, for a mesh with `rank` indices. A status that is not ok stays so.
    subroutine link_array(array, rank, chain, status)
        type(vinea_array), intent(in), optional :: array
        integer, intent(in) :: rank
        type(array_chain), target, intent(out) :: chain
        integer, intent(inout) :: status
        integer :: k
        if (.not. present(array)) return
        if (array%part_count == 0) then
            status = refuse("vinea_array: the array is not allocated")
        else if (array%part_count > max_parts) then
            status = refuse("vinea_array: at most nine arrays can be joined")
        else if (any(array%parts(:array%part_count)%rank < 1 .or. &
                array%parts(:array%part_count)%rank > max_rank)) then
            status = refuse("vinea_array: an array has one to four dimensions")
        else if (any(array%parts%component_dim < 0 .or. &
                array%parts%component_dim > array%parts%rank)) then
            status = refuse("vinea_array: `component_dim` is none of the array's dimensions")
        else
            allocate (chain%records(array%part_count))
            do k = array%part_count, 1, -1
                chain%records(k) = record_of(array%parts(k), rank)
                chain%records(k)%next = chain%first
                chain%first = c_loc(chain%records(k))
            end do
        end if
    end subroutine link_array

    type(c_array) function record_of(part, rank) result(record)
        type(array_layout), intent(in) :: part
        integer, intent(in) :: rank
        integer :: component_dim, axis, k
        component_dim = part%component_dim
        if (component_dim == 0 .and. part%rank > rank) component_dim = 1
        record = c_array(size=c_sizeof(record), data=part%data, type=part%type)
        axis = 0
        do k = 1, part%rank
            if (k == component_dim) then
                record%components = part%extent(k)
                record%component_stride = part%stride(k)
            else
                axis = axis + 1
                record%count(axis) = part%extent(k)
                record%stride(axis) = part%stride(k)
            end if
        end do
    end function record_of

    ! ---- Meshes over arrays ---------------------------------------------------------------------

    ! Takes one to three counts of points, and gives the three that C needs.
    integer function pad_count(count, padded) result(status)
        integer, intent(in) :: count(:)
        integer(c_size_t), intent(out) :: padded(3)
        padded = 1
        if (size(count) < 1 .or. size(count) > 3 .or. any(count < 0)) then
            status = refuse("`count` needs one to three numbers, none of them negative")
        else
            padded(:size(count)) = count
            status = vinea_ok
        end if
    end function pad_count

    ! `count` has a number for each index. The origin is 0 and the spacing 1, unless they are given.
    integer function vinea_uniform_grid(mesh, count, origin, spacing) result(status)
        type(vinea_mesh), intent(out) :: mesh
        integer, intent(in) :: count(:)
        real(c_double), intent(in), optional :: origin(:), spacing(:)
        integer(c_size_t) :: padded(3)
        real(c_double) :: corner(3), step(3)
        status = pad_count(count, padded)
        corner = 0
        step = 1
        call overwrite(corner, origin)
        call overwrite(step, spacing)
        if (status /= vinea_ok) return
        mesh%rank = size(count)
        status = c_uniform_grid(mesh%handle, padded, corner, step)
    contains
        subroutine overwrite(usual, given)
            real(c_double), intent(inout) :: usual(3)
            real(c_double), intent(in), optional :: given(:)
            if (.not. present(given)) return
            if (size(given) < size(count) .or. size(given) > 3) then
                status = refuse("`origin` and `spacing` need a number for each index")
            else
                usual(:size(given)) = given
            end if
        end subroutine overwrite
    end function vinea_uniform_grid

    integer function vinea_rectilinear_grid(mesh, x, y, z) result(status)
        type(vinea_mesh), intent(out) :: mesh
        type(vinea_array), intent(in) :: x
        type(vinea_array), intent(in), optional :: y, z
        type(array_chain), target :: along_x, along_y, along_z
        status = vinea_ok
        call link_array(x, 1, along_x, status)
        call link_array(y, 1, along_y, status)
        call link_array(z, 1, along_z, status)
        if (status /= vinea_ok) return
        mesh%rank = count([.true., present(y), present(z)])
        status = c_rectilinear_grid(mesh%handle, along_x%first, along_y%first, along_z%first)
    end function vinea_rectilinear_grid

    integer function vinea_curvilinear_grid(mesh, count, points) result(status)
        type(vinea_mesh), intent(out) :: mesh
        integer, intent(in) :: count(:)
        type(vinea_array), intent(in) :: points
        type(array_chain), target :: chain
        integer(c_size_t) :: padded(3)
        status = pad_count(count, padded)
        if (status /= vinea_ok) return
        mesh%rank = size(count)
        call link_array(points, mesh%rank, chain, status)
        if (status == vinea_ok) status = c_curvilinear_grid(mesh%handle, padded, chain%first)
    end function vinea_curvilinear_grid

    integer function vinea_unstructured_mesh(mesh, points) result(status)
        type(vinea_mesh), intent(out) :: mesh
        type(vinea_array), intent(in) :: points
        type(array_chain), target :: chain
        status = vinea_ok
        call link_array(points, 1, chain, status)
        if (status == vinea_ok) status = c_unstructured_mesh(mesh%handle, chain%first)
    end function vinea_unstructured_mesh

    integer function vinea_free_mesh(mesh) result(status)
        type(vinea_mesh), intent(inout) :: mesh
        status = c_free_mesh(mesh%handle)
        if (status == vinea_ok) mesh%handle = c_null_ptr
    end function vinea_free_mesh

    ! The arguments are the members of the header's vinea_cells. Points count from 1 unless `base`
    ! is 0, and the nodes in `order` always do.
    integer function vinea_add_cells(mesh, nodes, shape, offsets, prefixed_count, shapes, order, &
            base) result(status)
        type(vinea_mesh), intent(in) :: mesh
        type(vinea_array), intent(in) :: nodes
        integer, intent(in), optional :: shape, prefixed_count, order(:), base
        type(vinea_array), intent(in), optional :: offsets, shapes
        type(array_chain), target :: node_chain, offset_chain, shape_chain
        integer(c_int), allocatable, target :: order_from_zero(:)
        type(c_cells) :: cells
        status = vinea_ok
        call link_array(nodes, 1, node_chain, status)
        call link_array(offsets, 1, offset_chain, status)
        call link_array(shapes, 1, shape_chain, status)
        if (status /= vinea_ok) return
        cells = c_cells(size=c_sizeof(cells), nodes=node_chain%first, offsets=offset_chain%first, &
            shapes=shape_chain%first)
        if (present(shape)) cells%shape = int(shape, c_int)
        if (present(base)) cells%base = int(base, c_int)
        if (present(prefixed_count)) cells%prefixed_count = prefixed_count
        if (present(order)) then
            order_from_zero = int(order - 1, c_int)
            cells%order = c_loc(order_from_zero)
            cells%order_count = size(order)
        end if
        status = c_add_cells(mesh%handle, cells)
    end function vinea_add_cells

    ! The field is on the vertices, unless `location` says otherwise.
    integer function vinea_set_field(mesh, name, values, location) result(status)
        type(vinea_mesh), intent(in) :: mesh
        character(*), intent(in) :: name
        type(vinea_array), intent(in) :: values
        integer, intent(in), optional :: location
        type(array_chain), target :: chain
        status = vinea_ok
        call link_array(values, mesh%rank, chain, status)
        if (status /= vinea_ok) return
        status = c_set_field(mesh%handle, to_c(name), or_else(location, vinea_on_vertices), &
            chain%first)
    end function vinea_set_field

    integer(c_int) function or_else(given, usual) result(chosen)
        integer, intent(in), optional :: given
        integer, intent(in) :: usual
        chosen = int(usual, c_int)
        if (present(given)) chosen = int(given, c_int)
    end function or_else

    integer function vinea_set_ghosts(mesh, mask) result(status)
        type(vinea_mesh), intent(in) :: mesh
        type(vinea_array), intent(in) :: mask
        type(array_chain), target :: chain
        status = vinea_ok
        call link_array(mask, mesh%rank, chain, status)
        if (status == vinea_ok) status = c_set_ghosts(mesh%handle, chain%first)
    end function vinea_set_ghosts

    integer function vinea_set_fixed(mesh, fixed) result(status)
        type(vinea_mesh), intent(in) :: mesh
        integer, intent(in) :: fixed
        status = c_set_fixed(mesh%handle, int(fixed, c_int))
    end function vinea_set_fixed

    ! ---- Procedural meshes ----------------------------------------------------------------------

    integer function vinea_allow_threads(mesh) result(status)
        type(vinea_mesh), intent(in) :: mesh
        status = c_allow_threads(mesh%handle)
    end function vinea_allow_threads

    integer function vinea_procedural_mesh(mesh, procedures) result(status)
        type(vinea_mesh), intent(out) :: mesh
        type(vinea_procedures), value :: procedures
        procedures%size = c_sizeof(procedures)
        status = c_procedural_mesh(mesh%handle, procedures)
    end function vinea_procedural_mesh

    integer function vinea_set_function(mesh, name, field) result(status)
        type(vinea_mesh), intent(in) :: mesh
        character(*), intent(in) :: name
        type(vinea_function), value :: field
        field%size = c_sizeof(field)
        status = c_set_function(mesh%handle, to_c(name), field)
    end function vinea_set_function

    integer function vinea_add_shape(mesh, description, shape) result(status)
        type(vinea_mesh), intent(in) :: mesh
        type(vinea_description), value :: description
        integer, intent(out) :: shape
        integer(c_int) :: number
        description%size = c_sizeof(description)
        status = c_add_shape(mesh%handle, description, number)
        if (status == vinea_ok) shape = number
    end function vinea_add_shape

    integer function vinea_add_stock_shape(mesh, vtk_type, node_count, shape) result(status)
        type(vinea_mesh), intent(in) :: mesh
        integer, intent(in) :: vtk_type, node_count
        integer, intent(out) :: shape
        integer(c_int) :: number
        status = c_add_stock_shape(mesh%handle, int(vtk_type, c_int), int(node_count, c_size_t), &
            number)
        if (status == vinea_ok) shape = number
    end function vinea_add_stock_shape

    integer function vinea_check(mesh) result(status)
        type(vinea_mesh), intent(in) :: mesh
        status = c_check(mesh%handle)
    end function vinea_check

    ! ---- One mesh in many processes -------------------------------------------------------------

    ! `comm` is a handle of the module `mpi`, or the `mpi_val` of one of `mpi_f08`. The library
    ! finds MPI in the process, so this file is compiled without it.
    integer function vinea_mpi_communicator(communicator, comm) result(status)
        type(vinea_communicator), intent(out) :: communicator
        integer, intent(in) :: comm
        communicator%size = c_sizeof(communicator)
        status = c_find_mpi(communicator, int(comm, c_int))
    end function vinea_mpi_communicator

    integer function vinea_free_communicator(communicator) result(status)
        type(vinea_communicator), intent(inout) :: communicator
        communicator%size = c_sizeof(communicator)
        status = c_free_communicator(communicator)
    end function vinea_free_communicator

    ! Describes a communicator to C. The result points to `copy`, or is null if none is given.
    type(c_ptr) function communicator_to_c(communicator, copy) result(address)
        type(vinea_communicator), intent(in), optional :: communicator
        type(vinea_communicator), target, intent(out) :: copy
        address = c_null_ptr
        if (.not. present(communicator)) return
        copy = communicator
        copy%size = c_sizeof(copy)
        address = c_loc(copy)
    end function communicator_to_c

    integer function vinea_set_communicator(mesh, communicator) result(status)
        type(vinea_mesh), intent(in) :: mesh
        type(vinea_communicator), intent(in), optional :: communicator
        type(vinea_communicator), target :: copy
        status = c_set_communicator(mesh%handle, communicator_to_c(communicator, copy))
    end function vinea_set_communicator

    integer function vinea_set_node_numbers(mesh, numbers) result(status)
        type(vinea_mesh), intent(in) :: mesh
        type(vinea_array), intent(in) :: numbers
        type(array_chain), target :: chain
        status = vinea_ok
        call link_array(numbers, mesh%rank, chain, status)
        if (status == vinea_ok) status = c_set_node_numbers(mesh%handle, chain%first)
    end function vinea_set_node_numbers

    ! ---- Watching a solver ----------------------------------------------------------------------

    ! Describes options to C. The result points to the strings of `copy`.
    type(c_options) function options_to_c(options, copy) result(record)
        type(vinea_options), intent(in), optional :: options
        type(vinea_options), target, intent(out) :: copy
        record = c_options(size=c_sizeof(record))
        if (.not. present(options)) return
        record%title = optional_to_c(options%title, copy%title)
        record%scene = optional_to_c(options%scene, copy%scene)
        record%frames = optional_to_c(options%frames, copy%frames)
        record%frames_without_display = &
            optional_to_c(options%frames_without_display, copy%frames_without_display)
        record%movie = optional_to_c(options%movie, copy%movie)
        record%every = max(options%every, 0)
        record%time_budget = options%time_budget
        record%extracts = merge(1_c_int, 0_c_int, options%extracts)
        record%paused = merge(1_c_int, 0_c_int, options%paused)
        record%off = merge(1_c_int, 0_c_int, options%off)
        if (options%communicator%rank_count > 0) then
            record%communicator = communicator_to_c(options%communicator, copy%communicator)
        end if
    end function options_to_c

    integer function vinea_open(monitor, options) result(status)
        type(vinea_monitor), intent(out) :: monitor
        type(vinea_options), intent(in), optional :: options
        type(vinea_options), target :: copy
        status = c_open(monitor%handle, options_to_c(options, copy))
    end function vinea_open

    integer function vinea_close(monitor) result(status)
        type(vinea_monitor), intent(inout) :: monitor
        status = c_close(monitor%handle)
        if (status == vinea_ok) monitor%handle = c_null_ptr
    end function vinea_close

    integer function vinea_run(solver, options) result(status)
        procedure(solver_procedure) :: solver
        type(vinea_options), intent(in), optional :: options
        type(vinea_options), target :: copy
        type(solver_holder), target :: holder
        holder%solver => solver
        status = c_run(options_to_c(options, copy), c_funloc(call_solver), c_loc(holder))
    end function vinea_run

    subroutine call_solver(context, monitor) bind(c, name="")
        type(c_ptr), value :: context, monitor
        type(solver_holder), pointer :: holder
        call c_f_pointer(context, holder)
        call holder%solver(vinea_monitor(monitor))
    end subroutine call_solver

    integer function vinea_show(monitor, mesh, verdict) result(status)
        type(vinea_monitor), intent(in) :: monitor
        type(vinea_mesh), intent(in) :: mesh
        integer, intent(out), optional :: verdict
        integer(c_int) :: found
        status = c_show(monitor%handle, mesh%handle, found)
        if (present(verdict)) verdict = found
    end function vinea_show

    integer function vinea_frame_is_due(monitor, is_due) result(status)
        type(vinea_monitor), intent(in) :: monitor
        logical, intent(out) :: is_due
        integer(c_int) :: found
        status = c_frame_is_due(monitor%handle, found)
        is_due = found /= 0
    end function vinea_frame_is_due

    integer function vinea_finish(monitor, mesh) result(status)
        type(vinea_monitor), intent(in) :: monitor
        type(vinea_mesh), intent(in) :: mesh
        status = c_finish(monitor%handle, mesh%handle)
    end function vinea_finish

    integer function vinea_set_time(monitor, time) result(status)
        type(vinea_monitor), intent(in) :: monitor
        real(c_double), intent(in) :: time
        status = c_set_time(monitor%handle, time)
    end function vinea_set_time

    integer function vinea_plot(monitor, name, value) result(status)
        type(vinea_monitor), intent(in) :: monitor
        character(*), intent(in) :: name
        real(c_double), intent(in) :: value
        status = c_plot(monitor%handle, to_c(name), value)
    end function vinea_plot

    integer function vinea_parameter(monitor, name, value, low, high) result(status)
        type(vinea_monitor), intent(in) :: monitor
        character(*), intent(in) :: name
        real(c_double), intent(inout) :: value
        real(c_double), intent(in) :: low, high
        status = c_parameter(monitor%handle, to_c(name), value, low, high)
    end function vinea_parameter

    ! The warning is empty if there is none.
    integer function vinea_next_warning(monitor, warning) result(status)
        type(vinea_monitor), intent(in) :: monitor
        character(:), allocatable, intent(out) :: warning
        type(c_ptr) :: text
        status = c_next_warning(monitor%handle, text)
        warning = ""
        if (c_associated(text)) warning = from_c(text)
    end function vinea_next_warning

    ! ---- Numbers and surfaces, with no graphics -------------------------------------------------

    ! Takes one point(3) and gives a number or values(components); or takes points(3, n) and gives
    ! values(n) or values(components, n).
    integer function vinea_probe(mesh, formula, points, values) result(status)
        type(vinea_mesh), intent(in) :: mesh
        character(*), intent(in) :: formula
        real(c_double), contiguous, target, intent(in) :: points(..)
        real(c_double), contiguous, target, intent(out) :: values(..)
        integer(c_size_t) :: count, components
        if (rank(points) < 1 .or. rank(points) > 2 .or. rank(values) > rank(points)) then
            status = refuse("vinea_probe: give one point or a list, and values to match")
            return
        end if
        count = size(points, kind=c_size_t) / 3
        components = 1
        if (rank(values) == rank(points)) components = size(values, 1, c_size_t)
        if (size(points, 1) /= 3 .or. size(values, kind=c_size_t) /= components * count) then
            status = refuse("vinea_probe: each point needs three coordinates, and room for a value")
        else if (count * components == 0) then
            status = c_probe(mesh%handle, to_c(formula), count, c_null_ptr, components, c_null_ptr)
        else
            status = c_probe(mesh%handle, to_c(formula), count, c_loc(points), components, &
                c_loc(values))
        end if
    end function vinea_probe

    ! It is over the mesh, unless `over` says otherwise.
    integer function vinea_measure(mesh, formula, totals, scene, over) result(status)
        type(vinea_mesh), intent(in) :: mesh
        character(*), intent(in) :: formula
        type(vinea_totals), intent(out) :: totals
        character(*), intent(in), optional :: scene
        integer, intent(in), optional :: over
        character(len=:, kind=c_char), allocatable, target :: buffer
        totals%size = c_sizeof(totals)
        status = c_measure(mesh%handle, to_c(formula), optional_to_c(scene, buffer), &
            or_else(over, vinea_over_mesh), totals)
    end function vinea_measure

    integer function vinea_measure_tag(mesh, formula, tag, totals, scene) result(status)
        type(vinea_mesh), intent(in) :: mesh
        character(*), intent(in) :: formula
        integer, intent(in) :: tag
        type(vinea_totals), intent(out) :: totals
        character(*), intent(in), optional :: scene
        character(len=:, kind=c_char), allocatable, target :: buffer
        totals%size = c_sizeof(totals)
        status = c_measure_tag(mesh%handle, to_c(formula), optional_to_c(scene, buffer), &
            int(tag, c_int), totals)
    end function vinea_measure_tag

    integer function vinea_isosurface(surface, mesh, formula, level) result(status)
        type(vinea_surface), intent(out) :: surface
        type(vinea_mesh), intent(in) :: mesh
        character(*), intent(in) :: formula
        real(c_double), intent(in) :: level
        status = c_isosurface(surface%handle, mesh%handle, to_c(formula), level)
        if (status == vinea_ok) status = copy_geometry(surface)
    end function vinea_isosurface

    integer function vinea_slice(surface, mesh, normal, distance) result(status)
        type(vinea_surface), intent(out) :: surface
        type(vinea_mesh), intent(in) :: mesh
        real(c_double), intent(in) :: normal(3), distance
        status = c_slice(surface%handle, mesh%handle, normal, distance)
        if (status == vinea_ok) status = copy_geometry(surface)
    end function vinea_slice

    integer function vinea_boundary(surface, mesh) result(status)
        type(vinea_surface), intent(out) :: surface
        type(vinea_mesh), intent(in) :: mesh
        status = c_boundary(surface%handle, mesh%handle)
        if (status == vinea_ok) status = copy_geometry(surface)
    end function vinea_boundary

    integer function vinea_extract(surface, mesh, scene) result(status)
        type(vinea_surface), intent(out) :: surface
        type(vinea_mesh), intent(in) :: mesh
        character(*), intent(in) :: scene
        status = c_extract(surface%handle, mesh%handle, to_c(scene))
        if (status == vinea_ok) status = copy_geometry(surface)
    end function vinea_extract

    integer function copy_geometry(surface) result(status)
        type(vinea_surface), intent(inout) :: surface
        type(c_geometry) :: geometry
        geometry%size = c_sizeof(geometry)
        status = c_surface_geometry(surface%handle, geometry)
        if (status /= vinea_ok) return
        call copy_reals(geometry%points, 3_c_size_t, geometry%point_count, surface%points)
        surface%triangles = from_one(geometry%triangles, 3_c_size_t, geometry%triangle_count)
        surface%segments = from_one(geometry%segments, 2_c_size_t, geometry%segment_count)
        surface%dots = pack(from_one(geometry%dots, 1_c_size_t, geometry%dot_count), .true.)
        surface%area = geometry%area
        surface%length = geometry%length
    end function copy_geometry

    subroutine copy_reals(address, width, count, copy)
        type(c_ptr), intent(in) :: address
        integer(c_size_t), intent(in) :: width, count
        real(c_double), allocatable, intent(out) :: copy(:, :)
        real(c_double), pointer :: original(:, :)
        call c_f_pointer(address, original, [width, count])
        allocate (copy, source=original)
    end subroutine copy_reals

    function from_one(address, width, count) result(numbers)
        type(c_ptr), intent(in) :: address
        integer(c_size_t), intent(in) :: width, count
        integer, allocatable :: numbers(:, :)
        integer(c_int32_t), pointer :: from_zero(:, :)
        call c_f_pointer(address, from_zero, [width, count])
        numbers = from_zero + 1
    end function from_one

    ! Gives values(components, rows).
    integer function vinea_surface_field(surface, name, values, location) result(status)
        type(vinea_surface), intent(in) :: surface
        character(*), intent(in) :: name
        real(c_double), allocatable, intent(out) :: values(:, :)
        integer, intent(out), optional :: location
        type(c_array) :: record
        integer(c_int) :: found
        record%size = c_sizeof(record)
        status = c_surface_field(surface%handle, to_c(name), record, found)
        if (status /= vinea_ok) return
        call copy_reals(record%data, record%components, record%count(1), values)
        if (present(location)) location = found
    end function vinea_surface_field

    ! Frees the library's copy, with the fields. The arrays of `surface` stay.
    integer function vinea_free_surface(surface) result(status)
        type(vinea_surface), intent(inout) :: surface
        status = c_free_surface(surface%handle)
        if (status == vinea_ok) surface%handle = c_null_ptr
    end function vinea_free_surface

    integer function vinea_write_surface(surface, path) result(status)
        type(vinea_surface), intent(in) :: surface
        character(*), intent(in) :: path
        status = c_write_surface(surface%handle, to_c(path))
    end function vinea_write_surface

    integer function vinea_write_mesh(mesh, path) result(status)
        type(vinea_mesh), intent(in) :: mesh
        character(*), intent(in) :: path
        status = c_write_mesh(mesh%handle, to_c(path))
    end function vinea_write_mesh

end module vinea
