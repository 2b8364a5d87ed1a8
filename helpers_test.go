package exactvol_test

import "github.com/exactvol/exactvol"

var polynomialMethods = []exactvol.Method{exactvol.Taylor, exactvol.LinearForms, exactvol.Laurent, exactvol.Polar, exactvol.Barycentric}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
