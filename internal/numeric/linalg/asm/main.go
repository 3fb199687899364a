// Command asm writes the kernels of package linalg, once for AVX2 with FMA and
// once for AVX-512. It is a module of its own, so that avo stays out of the
// product's dependencies.
package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// target is the instruction set that is being written.
var target instructionSet

func main() {
	ConstraintExpr("!noasm")
	for _, target = range []instructionSet{newAVX2(), avx512{}} {
		dot()
		addDots()
		addRows()
		addTile()
		gapSums()
		gapMoments()
		mul()
		exp()
		matern52()
		addMaterns()
		maternMoments()
	}
	Generate()
}

func begin(name, signature string) {
	TEXT(name+target.name(), NOSPLIT, signature)
	Pragma("noescape")
}

func end() {
	VZEROUPPER()
	RET()
}

func base(name string) reg.Register   { return Load(Param(name).Base(), GP64()) }
func length(name string) reg.Register { return Load(Param(name).Len(), GP64()) }

// inBytes loads a parameter that counts elements.
func inBytes(name string) reg.Register {
	stride := Load(Param(name), GP64())
	SHLQ(U8(3), stride)
	return stride
}

// scalar returns the address of a float64 parameter.
func scalar(name string) Mem {
	parameter, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return parameter.Addr
}

func copyOf(r reg.Register) reg.Register {
	c := GP64()
	MOVQ(r, c)
	return c
}

// each returns a vector for every index below n.
func each(n int, vector func(i int) reg.VecVirtual) []reg.VecVirtual {
	vectors := make([]reg.VecVirtual, n)
	for i := range vectors {
		vectors[i] = vector(i)
	}
	return vectors
}

func zeros(n int) []reg.VecVirtual {
	return each(n, func(int) reg.VecVirtual {
		v := target.vector()
		VXORPD(v, v, v)
		return v
	})
}

func broadcast(from Mem) reg.VecVirtual {
	v := target.vector()
	VBROADCASTSD(from, v)
	return v
}

var constants = map[float64]Mem{} // of which none is +0, so -0 can be one

func constant(value float64) reg.VecVirtual {
	if _, ok := constants[value]; !ok {
		constants[value] = ConstData(fmt.Sprint("constant", len(constants)), U64(math.Float64bits(value)))
	}
	return broadcast(constants[value])
}

var labels int

func newLabel() string {
	labels++
	return fmt.Sprint("l", labels)
}

// repeat runs body count times, with the index in a register.
func repeat(count reg.Register, body func(index reg.Register)) {
	top, test := newLabel(), newLabel()
	index := GP64()
	XORQ(index, index)
	JMP(LabelRef(test))
	Label(top)
	body(index)
	INCQ(index)
	Label(test)
	CMPQ(index, count)
	JL(LabelRef(top))
}

func element(array, index reg.Register) Mem { return Mem{Base: array, Index: index, Scale: 8} }

// span is a few vectors of an array, from an offset. The last of an
// array's spans has a mask for the elements that exist.
type span struct {
	offset  reg.Register
	vectors int
	mask    reg.Register
}

func (s span) address(array reg.Register, i int) Mem {
	return element(array, s.offset).Offset(8 * target.lanes() * i)
}

func (s span) load(array reg.Register, i int) reg.VecVirtual {
	v := target.vector()
	if s.mask != nil {
		target.loadPart(s.address(array, i), s.mask, v)
	} else {
		VMOVUPD(s.address(array, i), v)
	}
	return v
}

func (s span) loadAll(array reg.Register) []reg.VecVirtual {
	return each(s.vectors, func(i int) reg.VecVirtual { return s.load(array, i) })
}

func (s span) store(v reg.VecVirtual, array reg.Register, i int) {
	if s.mask != nil {
		target.storePart(v, s.mask, s.address(array, i))
	} else {
		VMOVUPD(v, s.address(array, i))
	}
}

// add adds factor times the sums to the array.
func (s span) add(sums []reg.VecVirtual, factor reg.VecVirtual, array reg.Register) {
	for i, sum := range sums {
		VFMADD213PD(s.load(array, i), factor, sum)
		s.store(sum, array, i)
	}
}

// sweep covers n elements with spans of the given numbers of vectors, which end in 1.
func sweep(n reg.Register, widths []int, body func(span)) {
	offset := GP64()
	left := copyOf(n)
	XORQ(offset, offset)
	for _, vectors := range widths {
		top, next := newLabel(), newLabel()
		size := U8(target.lanes() * vectors)
		Label(top)
		CMPQ(left, size)
		JL(LabelRef(next))
		body(span{offset: offset, vectors: vectors})
		ADDQ(size, offset)
		SUBQ(size, left)
		JMP(LabelRef(top))
		Label(next)
	}
	done := newLabel()
	TESTQ(left, left)
	JZ(LabelRef(done))
	body(span{offset, 1, target.mask(left)})
	Label(done)
}

// total adds up all the lanes of the vectors.
func total(vectors ...reg.VecVirtual) reg.VecVirtual {
	for _, v := range vectors[1:] {
		VADDPD(v, vectors[0], vectors[0])
	}
	four := target.fold(vectors[0])
	sum, high := XMM(), XMM()
	VEXTRACTF128(U8(1), four, high)
	VADDPD(high, four.AsX(), sum)
	VUNPCKHPD(sum, sum, high)
	VADDSD(high, sum, sum)
	return sum
}
