// Command exactvol computes exact integrals and volumes over simplices and polytopes.
package main

import (
	"os"

	"github.com/exactvol/exactvol/internal/cli"
)

func main() { os.Exit(cli.Main()) }
