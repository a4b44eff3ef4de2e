! A square in strips, one for each rank, which global vertex numbers join.
program ranks
    use mpi_f08, only: mpi_comm_world, mpi_finalize, mpi_init
    use vinea
    implicit none (type, external)
    integer, target :: numbers(3, 2)
    type(vinea_communicator) :: world
    type(vinea_options) :: options
    type(vinea_mesh) :: mesh
    type(vinea_monitor) :: monitor
    type(vinea_totals) :: totals
    integer :: i

    call mpi_init()
    call check(vinea_mpi_communicator(world, mpi_comm_world%mpi_val))
    numbers = reshape([(3 * world%rank + i, i=1, 6)], [3, 2])
    call check(vinea_uniform_grid(mesh, [3, 2], origin=[0d0, 1d0 * world%rank]))
    call check(vinea_set_node_numbers(mesh, vinea_array(numbers)))
    call check(vinea_set_field(mesh, "number", vinea_array(numbers)))
    call check(vinea_set_communicator(mesh, world))

    options%frames = "frames"
    options%scene = "version = 1" // new_line("a") // "size = [160, 100]"
    options%communicator = world
    call check(vinea_open(monitor, options))
    call check(vinea_finish(monitor, mesh))
    call check(vinea_close(monitor))

    call check(vinea_measure(mesh, "number", totals, over=vinea_over_boundary))
    if (world%rank == world%rank_count - 1) print "(f0.3, 1x, f0.3)", totals%measure, totals%max
    call check(vinea_free_mesh(mesh))
    call check(vinea_free_communicator(world))
    call mpi_finalize()
contains
    subroutine check(status)
        integer, intent(in) :: status
        if (status /= vinea_ok) error stop vinea_message()
    end subroutine check
end program ranks
