package binlog

func (l *life) retireReplaced() map[int32]int32 { return nil }
