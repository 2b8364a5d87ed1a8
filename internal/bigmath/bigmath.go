// Package bigmath is the one place that calls github.com/ALTree/bigfloat. It
// repairs that library's known faults: Exp loses bits where its float64 guess is
// subnormal, Log loses bits near 1, its cache of π is not guarded, and bad
// arguments panic or overflow silently.
//
// Results have the argument's precision and are good to about the last bit, but
// carry no proof. Package ball supplies that.
package bigmath

import (
	"errors"
	"math"
	"math/big"
	"sync"

	"github.com/ALTree/bigfloat"
)

// The errors of Exp, Log and Pow.
var (
	ErrRange  = errors.New("the value is beyond the limit of big.Float's range, about 10^±646456992")
	ErrDomain = errors.New("the argument is negative or zero")
)

const guardBits = 32

// piCache stands for bigfloat's cache of π, which a call writes when it needs
// more bits than any before it.
var piCache struct {
	sync.RWMutex
	bits uint
}

// guarded runs call, which works at up to that many bits, once the cache is
// wide enough that it will only be read.
func guarded(bits uint, call func() *big.Float) *big.Float {
	piCache.RLock()
	if bits > max(piCache.bits, 1024) {
		piCache.RUnlock()
		piCache.Lock()
		if bits > piCache.bits {
			bigfloat.Log(new(big.Float).SetMantExp(big.NewFloat(1), int(min(bits, 1<<30))).SetPrec(bits))
			piCache.bits = bits
		}
		piCache.Unlock()
		piCache.RLock()
	}
	defer piCache.RUnlock()
	return call()
}

func widen(x *big.Float, bits uint) *big.Float { return new(big.Float).SetPrec(bits).Set(x) }

// Exp returns e^x.
func Exp(x *big.Float) (*big.Float, error) {
	if approximate, _ := x.Float64(); math.Abs(approximate) > (big.MaxExp-2)*math.Ln2 {
		return nil, ErrRange
	}
	// Halve the argument until float64 guesses well, and square the result back.
	halvings := max(x.MantExp(nil)-8, 0)
	bits := max(x.Prec(), 64) + guardBits + uint(halvings)
	reduced := widen(x, bits)
	reduced.SetMantExp(reduced, -halvings)
	y := guarded(2*bits+256, func() *big.Float { return bigfloat.Exp(reduced) })
	for range halvings {
		y.Mul(y, y)
	}
	return y.SetPrec(max(x.Prec(), 1)), nil
}

// Log returns the natural logarithm of x.
func Log(x *big.Float) (*big.Float, error) {
	switch {
	case x.Sign() <= 0:
		return nil, ErrDomain
	case x.IsInf():
		return nil, ErrRange
	}
	// Near 1 as many bits cancel as x - 1 has leading zeros.
	bits := x.Prec() + guardBits
	if exponent := x.MantExp(nil); exponent == 0 || exponent == 1 {
		bits += uint(max(-new(big.Float).Sub(x, big.NewFloat(1)).MantExp(nil), 0))
	}
	// The library's AGM stops on an absolute difference, so keep the exponent away from it.
	mantissa := new(big.Float)
	if exponent := x.MantExp(mantissa); exponent > 64 || exponent < -64 {
		logTwo, _ := Log(widen(big.NewFloat(2), bits))
		rest, _ := Log(widen(mantissa, bits))
		return rest.Add(rest, logTwo.Mul(logTwo, big.NewFloat(float64(exponent)))).SetPrec(x.Prec()), nil
	}
	return guarded(bits+64, func() *big.Float { return bigfloat.Log(widen(x, bits)) }).SetPrec(x.Prec()), nil
}

// Pow returns x^y for x > 0, and for x = 0 with y >= 0. It goes through the
// repaired Exp and Log, as the library's own Pow inherits both their faults.
func Pow(x, y *big.Float) (*big.Float, error) {
	switch {
	case y.Sign() == 0:
		return widen(big.NewFloat(1), max(x.Prec(), 1)), nil
	case x.Sign() == 0 && y.Sign() > 0:
		return widen(x, x.Prec()), nil
	case y.IsInf():
		return nil, ErrRange
	}
	// A result in range has a logarithm below 2^31, whose integer part costs bits.
	logarithm, err := Log(widen(x, x.Prec()+2*guardBits))
	if err != nil {
		return nil, err
	}
	power, err := Exp(logarithm.Mul(logarithm, y))
	if err != nil {
		return nil, err
	}
	return power.SetPrec(x.Prec()), nil
}
