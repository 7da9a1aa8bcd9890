package model

// An Origin is where a log has a member: by the time at which its process began, and its
// index among that one's. A member that outlives restarts has several.
type Origin struct {
	Start int64
	PID   int
	Index int
}

// AddOrigin records that a member is one of a log's.
func AddOrigin(m *Member, o Origin) { m.origins = append(m.origins, o) }

// Origins returns where logs have a member, which is nowhere if it is from another format.
func Origins(m *Member) []Origin { return m.origins }
