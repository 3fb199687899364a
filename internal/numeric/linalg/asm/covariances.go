package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// cappedGap returns min((at - column)², limit).
func cappedGap(s span, column reg.Register, i int, at, limit reg.VecVirtual) reg.VecVirtual {
	gap := s.load(column, i)
	VSUBPD(at, gap, gap)
	VMULPD(gap, gap, gap)
	VMINPD(limit, gap, gap)
	return gap
}

const gapSignature = "func(dst, x, weights, caps, columns []float64, stride int)"

func gapSums() {
	begin("gapSums", gapSignature)
	dst := base("dst")
	x := base("x")
	count := length("x")
	weights := base("weights")
	caps := base("caps")
	columns := base("columns")
	stride := inBytes("stride")
	sweep(length("dst"), []int{4, 1}, func(s span) {
		sums := zeros(s.vectors)
		column := copyOf(columns)
		repeat(count, func(c reg.Register) {
			at, weight, limit := broadcast(element(x, c)), broadcast(element(weights, c)), broadcast(element(caps, c))
			for i, sum := range sums {
				VFMADD231PD(cappedGap(s, column, i, at, limit), weight, sum)
			}
			ADDQ(stride, column)
		})
		for i, sum := range sums {
			s.store(sum, dst, i)
		}
	})
	end()
}

func gapMoments() {
	begin("gapMoments", gapSignature)
	dst := base("dst")
	x := base("x")
	weights := base("weights")
	n := length("weights")
	caps := base("caps")
	column := base("columns")
	stride := inBytes("stride")
	repeat(length("x"), func(c reg.Register) {
		at, limit := broadcast(element(x, c)), broadcast(element(caps, c))
		sums := zeros(2)
		sweep(n, []int{2, 1}, func(s span) {
			for i := range s.vectors {
				VFMADD231PD(cappedGap(s, column, i, at, limit), s.load(weights, i), sums[i])
			}
		})
		VMOVSD(total(sums...), element(dst, c))
		ADDQ(stride, column)
	})
	end()
}

// inStep are the widths of a sweep that takes exponentials. Each is one long chain
// of instructions, so several go in step to keep the processor busy.
func inStep() []int { return []int{target.fitting(2, 4), 1} }

// exponentials writes sign·x as k·ln 2 + r, and returns 2^k times a Taylor series in r.
func exponentials(sign float64, xs []reg.VecVirtual) []reg.VecVirtual {
	const (
		ln2High, ln2Low = 6.93147180369123816490e-01, 1.90821492927058770002e-10
		// Adding this rounds to a whole number, and leaves k's biased exponent in the low bits.
		rounder = 1.5*(1<<52) + 1023
		order   = 12
	)
	rs, powers := make([]reg.VecVirtual, len(xs)), make([]reg.VecVirtual, len(xs))
	for i, x := range xs {
		r := constant(sign)
		k := target.vector()
		power := constant(1 / math.Ln2)
		shift := constant(rounder)
		VMULPD(x, r, r)
		VMAXPD(r, constant(-300), r)
		VFMADD213PD(shift, r, power)
		VSUBPD(shift, power, k)
		VFNMADD231PD(constant(ln2High), k, r)
		VFNMADD231PD(constant(ln2Low), k, r)
		VPSLLQ(U8(52), power, power)
		rs[i], powers[i] = r, power
	}
	series := each(len(xs), func(int) reg.VecVirtual { return constant(1 / math.Gamma(order+1)) })
	for n := order - 1.0; n >= 0; n-- {
		coefficient := constant(1 / math.Gamma(n+1))
		for i, sum := range series {
			VFMADD213PD(coefficient, rs[i], sum)
		}
	}
	for i, sum := range series {
		VMULPD(powers[i], sum, sum)
	}
	return series
}

func exp() {
	begin("exp", "func(v []float64)")
	v := base("v")
	sweep(length("v"), inStep(), func(s span) {
		for i, result := range exponentials(1, s.loadAll(v)) {
			s.store(result, v, i)
		}
	})
	end()
}

func matern52() {
	begin("matern52", "func(values, r2 []float64)")
	values, r2 := base("values"), base("r2")
	sweep(length("r2"), inStep(), func(s span) {
		ts := s.loadAll(r2)
		for _, t := range ts {
			VMULPD(constant(5), t, t)
			VSQRTPD(t, t)
		}
		for i, decay := range exponentials(-1, ts) {
			value := s.load(r2, i)
			linear := ts[i]
			VMULPD(constant(5.0/3), value, value)
			VFMADD213PD(decay, decay, linear)
			VFMADD213PD(linear, decay, value)
			VMULPD(constant(5.0/3), linear, linear)
			s.store(value, values, i)
			s.store(linear, r2, i)
		}
	})
	end()
}
