package rank

// A queue is a heap of candidates by priority.
type queue []*Contender

func (q queue) Len() int { return len(q) }

func (q queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }

func (q *queue) Push(k any) { *q = append(*q, k.(*Contender)) }

func (q queue) Less(i, j int) bool {
	return q[i].priority > q[j].priority || q[i].priority == q[j].priority && q[i].order < q[j].order
}

func (q *queue) Pop() any {
	k := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return k
}
