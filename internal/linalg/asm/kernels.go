package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func dot() {
	begin("dotAVX2", "func(a, b []float64) float64")
	a, b, sums := base("a"), base("b"), zeros(4)
	sweep(length("a"), []int{4, 1}, func(s span) {
		for i := range s.vectors {
			VFMADD231PD(s.load(a, i), s.load(b, i), sums[i])
		}
	})
	Store(total(sums), ReturnIndex(0))
	end()
}

func addRows() {
	begin("addRowsAVX2", "func(dst []float64, factor float64, weights, rows []float64, stride int)")
	dst, weights, count, rows, stride := base("dst"), base("weights"), length("weights"), base("rows"), strideBytes()
	factor := YMM()
	VBROADCASTSD(Load(Param("factor"), XMM()), factor)
	sweep(length("dst"), []int{8, 4, 2, 1}, func(s span) {
		sums, row := zeros(s.vectors), copyOf(rows)
		repeat(count, func(k reg.Register) {
			weight := broadcast(element(weights, k))
			for i, sum := range sums {
				VFMADD231PD(s.load(row, i), weight, sum)
			}
			ADDQ(stride, row)
		})
		for i, sum := range sums {
			VFMADD213PD(s.load(dst, i), factor, sum)
			s.store(sum, dst, i)
		}
	})
	end()
}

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
	begin("gapSumsAVX2", gapSignature)
	dst, x, count, weights, caps, columns, stride := base("dst"), base("x"), length("x"), base("weights"), base("caps"), base("columns"), strideBytes()
	sweep(length("dst"), []int{4, 1}, func(s span) {
		sums, column := zeros(s.vectors), copyOf(columns)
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
	begin("gapMomentsAVX2", gapSignature)
	dst, x, weights, n, caps, column, stride := base("dst"), base("x"), base("weights"), length("weights"), base("caps"), base("columns"), strideBytes()
	repeat(length("x"), func(c reg.Register) {
		at, limit, sums := broadcast(element(x, c)), broadcast(element(caps, c)), zeros(4)
		sweep(n, []int{4, 1}, func(s span) {
			for i := range s.vectors {
				VFMADD231PD(cappedGap(s, column, i, at, limit), s.load(weights, i), sums[i])
			}
		})
		VMOVSD(total(sums), element(dst, c))
		ADDQ(stride, column)
	})
	end()
}

// exponential writes x as k·ln 2 + r, and returns 2^k times a Taylor series in r.
func exponential(x reg.VecVirtual) reg.VecVirtual {
	const (
		ln2High, ln2Low = 6.93147180369123816490e-01, 1.90821492927058770002e-10
		// Adding this rounds to a whole number, and leaves k's biased exponent in the low bits.
		rounder = 1.5*(1<<52) + 1023
	)
	r, k, power, shift := YMM(), YMM(), constant(1/math.Ln2), constant(rounder)
	VMAXPD(x, constant(-300), r)
	VFMADD213PD(shift, r, power)
	VSUBPD(shift, power, k)
	VFNMADD231PD(constant(ln2High), k, r)
	VFNMADD231PD(constant(ln2Low), k, r)
	series := constant(1 / math.Gamma(14))
	for order := 12.0; order >= 0; order-- {
		VFMADD213PD(constant(1/math.Gamma(order+1)), r, series)
	}
	VPSLLQ(U8(52), power, power)
	VMULPD(power, series, series)
	return series
}

func exp() {
	begin("expAVX2", "func(v []float64)")
	v := base("v")
	sweep(length("v"), []int{1}, func(s span) { s.store(exponential(s.load(v, 0)), v, 0) })
	end()
}

func matern52() {
	begin("matern52AVX2", "func(values, r2 []float64)")
	values, r2 := base("values"), base("r2")
	sweep(length("r2"), []int{1}, func(s span) {
		t, negated, value, linear := s.load(r2, 0), YMM(), YMM(), YMM()
		VMULPD(constant(5.0/3), t, value)
		VMULPD(constant(5), t, t)
		VSQRTPD(t, t)
		VMULPD(constant(-1), t, negated)
		decay := exponential(negated)
		VFMADD213PD(decay, decay, t)
		VFMADD213PD(t, decay, value)
		VMULPD(constant(5.0/3), t, linear)
		s.store(value, values, 0)
		s.store(linear, r2, 0)
	})
	end()
}
