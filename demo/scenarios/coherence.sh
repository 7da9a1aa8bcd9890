# Three ways to keep a cache valid; what a client believes, its server believes
watch="--watch store --watch store.replica.promises"

# With callbacks on files and volumes, cutmine mines the paper's criterion for both.
cutmine run $watch --procfile Procfile --logs logs/volume

# It holds of callbacks on files alone, and of a run of each of the paper's classes.
STORE_FLAGS="-caching file" cutmine run $watch --procfile Procfile --no-analyze --logs logs/file
STORE_WORKLOAD=classes cutmine run $watch --procfile Procfile.pair --no-analyze --logs logs/classes
cutmine check --strict scenarios/beliefs.txt logs/volume logs/file logs/classes

# A client that validates on use believes nothing between reads, so no state meets a premise.
STORE_FLAGS="-caching use" cutmine run $watch --procfile Procfile --no-analyze --logs logs/use
cutmine check scenarios/beliefs.txt logs/use
