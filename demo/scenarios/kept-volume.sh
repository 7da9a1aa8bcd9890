# A bug from Coda: a version kept after its callback broke is validated in vain
watch="--watch store --watch store.replica.promises"

cutmine run $watch --procfile Procfile --check scenarios/beliefs.txt --logs logs/sound

# The bug makes no read wrong. It only wastes a round trip.
STORE_FLAGS=-keep-volume cutmine run $watch --procfile Procfile --no-analyze --logs logs/bug
! cutmine check scenarios/beliefs.txt logs/bug
