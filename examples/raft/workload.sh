# Usage: workload.sh ROUNDS WAY...
# Changes the leader again and again: "pause" stops it for a while, "transfer" asks it,
# and "bypass" asks it while the leader before it is stopped, and so misses an election.
rounds=$1
shift
for _ in $(seq 200); do [ -s leader.pid ] || sleep 0.1; done
for _ in $(seq "$rounds"); do
	for way; do
		sleep 0.4
		former=$leader
		leader=$(cat leader.pid) || exit
		case $way in
		pause) kill -STOP "$leader" && sleep 0.8 && kill -CONT "$leader" ;;
		transfer) kill -USR1 "$leader" ;;
		bypass) kill -STOP "$former" && sleep 0.1 && kill -USR1 "$leader" && sleep 0.7 && kill -CONT "$former" ;;
		esac
	done
done
sleep 0.4
rm leader.pid
