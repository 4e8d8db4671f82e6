"""Python objects and buffers through mpi4py: messages, collectives, a window and a file."""

from array import array

from mpi4py import MPI

world = MPI.COMM_WORLD
rank, size = world.rank, world.size
after, before = (rank + 1) % size, (rank - 1) % size
seen = {}

request = world.isend({"from": rank, "text": "x" * 100_000}, after)
seen["message"] = sorted((key, len(str(value))) for key, value in world.recv(source=MPI.ANY_SOURCE).items())
request.wait()
seen["exchange"] = world.sendrecv([rank] * rank, after, source=before)
seen["bcast"] = world.bcast(("tuple", 2.5) if rank == 1 else None, root=1)
seen["allreduce"] = world.allreduce([rank])
seen["alltoall"] = world.alltoall([f"{rank}>{to}" for to in range(size)])
seen["scan"] = world.scan(rank + 1, MPI.PROD)

numbers = array("d", [rank + 0.5] * 3)
world.Iallreduce(MPI.IN_PLACE, numbers).Wait()
seen["buffer"] = numbers.tolist()

ring = world.Create_cart([size], periods=[True])
seen["neighbours"] = ring.neighbor_allgather(rank)
half = world.Split(rank % 2)
bridge = half.Create_intercomm(0, world, 1 - rank % 2)
seen["other half"] = bridge.allgather(rank)

counter = array("i", [0])
window = MPI.Win.Create(counter, comm=world)
window.Fence()
window.Accumulate(array("i", [rank + 1]), 0)
window.Fence()
window.Free()
seen["window"] = counter[0]

file = MPI.File.Open(world, "ranks", MPI.MODE_CREATE | MPI.MODE_RDWR)
file.Write_ordered(array("i", [rank] * (rank + 1)))
file.Sync()
contents = array("i", bytes(file.Get_size()))
file.Read_at_all(0, contents)
file.Close()
seen["file"] = contents.tolist()

try:
    world.Send(numbers, size)
except MPI.Exception as error:
    seen["error"] = error.Get_error_class()

for results in world.gather(seen) or []:
    for name, value in results.items():
        print(name, value)
