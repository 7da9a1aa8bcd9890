# A partition loses a callback break; the client is wrong, for no longer than τ
watch="--watch store --watch store.replica.promises --watch store.client.probes --watch store.client.answered"

# τ is the time between probes and the timeout of a message: here 1.5 s.
export STORE_FLAGS="-probe 1s -timeout 500ms" STORE_WORKLOAD=follow
cutmine run $watch --procfile Procfile.pair --faults scenarios/lost-callback.faults --no-analyze --logs logs/cut

# The server gives up on the client, which goes on believing.
! cutmine check --skew 0 scenarios/beliefs.txt logs/cut

# Its next probe fails within τ.
cutmine check --skew 0 scenarios/tau.txt logs/cut
