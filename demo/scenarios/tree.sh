# Seven operations at once on three replicas; the directories stay a tree
watch="--watch store.replica.files --watch store.replica.parents"
export STORE_WORKLOAD=shuffle

# Only moves take tokens.
cutmine run $watch --procfile Procfile --logs logs/mostly-async

STORE_FLAGS="-semantics sequential" cutmine run $watch --procfile Procfile --no-analyze --logs logs/sequential
cutmine check --strict scenarios/tree.txt logs/mostly-async logs/sequential
