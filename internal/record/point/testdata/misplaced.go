package fixture

// @dump // want must stand between the statements
func misplaced(n int) int {
	_ = []int{
		//@track // want must stand between the statements
	}
	switch n {
	//@dump // want must stand between the statements
	case 1:
		fallthrough
		//@dump // want can never be reached
	default:
	}
	//@dump n, m // want takes only a name
	//@track n // want takes nothing
	// @dumped is no annotation, and nor is a //@dump
	if n > 0 {
		panic(n)
		//@dump // want can never be reached
	} else {
		return 0
	}
}
