# Two directories move into each other at once, under each of four semantics
watch="--watch store.replica.files --watch store.replica.parents"
cross="--procfile Procfile.pair --faults scenarios/crossing-moves.faults --no-analyze"
export STORE_WORKLOAD=cross

# With no coordination they form a cycle, and vanish.
STORE_FLAGS="-semantics concurrent" cutmine run $watch $cross --logs logs/concurrent
! cutmine check scenarios/tree.txt logs/concurrent

# If a move copies and deletes, the tree is kept but both directories are duplicated.
STORE_FLAGS="-semantics fully-async" cutmine run $watch $cross --logs logs/fully-async
! cutmine check scenarios/tree.txt logs/fully-async

# With tokens one move sees the other, and is refused.
STORE_FLAGS="-semantics mostly-async" cutmine run $watch $cross --logs logs/mostly-async
STORE_FLAGS="-semantics sequential" cutmine run $watch $cross --logs logs/sequential
cutmine check --strict scenarios/tree.txt logs/mostly-async logs/sequential
