# Resolution after a partition, with a second partition in one of its phases
watch="--watch store.replica.files --watch store.replica.repair.phase --watch store.replica.repair.result --watch store.replica.repair.commit.StoreID"
study="--procfile Procfile.pair --runs ${RUNS:-10} --no-analyze"
export STORE_FLAGS="-gossip=false -timeout 400ms -lock 2.5s" STORE_WORKLOAD=diverge

# Study B has no second partition.
cutmine run $watch $study --faults scenarios/repair.faults --logs logs/B

# Study P3 has it while the logs are parsed.
cat scenarios/repair.faults scenarios/phase3.faults > P3.faults
cutmine run $watch $study --faults P3.faults --logs logs/P3

# Study P4 has it while the result is installed.
cat scenarios/repair.faults scenarios/phase4.faults > P4.faults
cutmine run $watch $study --faults P4.faults --logs logs/P4
