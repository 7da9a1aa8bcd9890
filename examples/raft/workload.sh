# Changes the leader again and again: "pause" stops it for a while, "transfer" asks it.
for _ in $(seq 200); do [ -s leader.pid ] || sleep 0.1; done
for _ in $(seq 16); do
	sleep 0.4
	leader=$(cat leader.pid) || exit
	case $1 in
	pause) kill -STOP "$leader" && sleep 0.8 && kill -CONT "$leader" ;;
	transfer) kill -USR1 "$leader" ;;
	esac
done
sleep 0.4
rm leader.pid
