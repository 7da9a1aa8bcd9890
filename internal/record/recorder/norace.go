//go:build !race

package recorder

func raceDisable() {}
func raceEnable()  {}
