package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// tileRows is how many rows addDots and addTile work on.
const tileRows = 4

func dot() {
	begin("dot", "func(a, b []float64) float64")
	a, b := base("a"), base("b")
	sums := zeros(4)
	sweep(length("a"), []int{4, 1}, func(s span) {
		for i := range s.vectors {
			VFMADD231PD(s.load(a, i), s.load(b, i), sums[i])
		}
	})
	Store(total(sums...), ReturnIndex(0))
	end()
}

func mul() {
	begin("mul", "func(dst, v []float64)")
	dst, v := base("dst"), base("v")
	sweep(length("dst"), []int{1}, func(s span) {
		product := s.load(dst, 0)
		VMULPD(s.load(v, 0), product, product)
		s.store(product, dst, 0)
	})
	end()
}

func addDots() {
	begin("addDots", "func(dst []float64, factor float64, x, rows []float64, stride int)")
	x := base("x")
	stride := inBytes("stride")
	rows := []reg.Register{base("rows")}
	for r := 1; r < tileRows; r++ {
		rows = append(rows, copyOf(rows[r-1]))
		ADDQ(stride, rows[r])
	}
	sums := zeros(2 * tileRows)
	sweep(length("x"), []int{2, 1}, func(s span) {
		for i, v := range s.loadAll(x) {
			for r, row := range rows {
				VFMADD231PD(s.load(row, i), v, sums[2*r+i])
			}
		}
	})
	dst := base("dst")
	factor := Load(Param("factor"), XMM())
	for r := range rows {
		sum := total(sums[2*r : 2*r+2]...)
		to := Mem{Base: dst, Disp: 8 * r}
		VFMADD213SD(to, factor, sum)
		VMOVSD(sum, to)
	}
	end()
}

func addRows() {
	begin("addRows", "func(dst []float64, factor float64, "+
		"weights []float64, weightStride int, rows []float64, stride, count int)")
	dst := base("dst")
	weightStride := inBytes("weightStride")
	stride := inBytes("stride")
	count := Load(Param("count"), GP64())
	factor := broadcast(scalar("factor"))
	sweep(length("dst"), []int{8, 4, 2, 1}, func(s span) {
		sums := zeros(s.vectors)
		weights := base("weights")
		row := base("rows")
		repeat(count, func(reg.Register) {
			weight := broadcast(Mem{Base: weights})
			for i, sum := range sums {
				VFMADD231PD(s.load(row, i), weight, sum)
			}
			ADDQ(weightStride, weights)
			ADDQ(stride, row)
		})
		s.add(sums, factor, dst)
	})
	end()
}

// addTile keeps 4 x 12 sums in registers, or 4 x 32.
func addTile() {
	begin("addTile", "func(dst []float64, dstStride int, factor float64, "+
		"a []float64, aStride int, b []float64, bStride, depth, width int)")
	aStride, bStride := inBytes("aStride"), inBytes("bStride")
	depth := Load(Param("depth"), GP64())
	sweep(Load(Param("width"), GP64()), []int{target.fitting(3, 4), 2, 1}, func(s span) {
		a, b := base("a"), base("b")
		sums := zeros(tileRows * s.vectors)
		repeat(depth, func(reg.Register) {
			row := s.loadAll(b)
			for r := range tileRows {
				weight := broadcast(Mem{Base: a, Disp: 8 * r})
				for i, v := range row {
					VFMADD231PD(v, weight, sums[r*s.vectors+i])
				}
			}
			ADDQ(aStride, a)
			ADDQ(bStride, b)
		})
		dst := base("dst")
		dstStride := inBytes("dstStride")
		factor := broadcast(scalar("factor"))
		for r := range tileRows {
			s.add(sums[r*s.vectors:][:s.vectors], factor, dst)
			ADDQ(dstStride, dst)
		}
	})
	end()
}
