package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// instructionSet is what differs between the two builds of a kernel.
type instructionSet interface {
	name() string
	lanes() int
	// fitting picks how many vectors a loop holds at once: few with 16 registers, many with 32.
	fitting(few, many int) int
	vector() reg.VecVirtual
	// mask selects the first count lanes. It may change count.
	mask(count reg.Register) reg.Register
	loadPart(from Mem, mask reg.Register, v reg.VecVirtual)
	storePart(v reg.VecVirtual, mask reg.Register, to Mem)
	// fold adds lanes together until four are left.
	fold(v reg.VecVirtual) reg.VecVirtual
}

type avx2 struct{ masks Mem }

func newAVX2() avx2 {
	masks := GLOBL("masks", RODATA|NOPTR)
	for i := range 8 {
		DATA(8*i, I64(-1+i/4))
	}
	return avx2{masks}
}

func (avx2) name() string                         { return "AVX2" }
func (avx2) lanes() int                           { return 4 }
func (avx2) fitting(few, _ int) int               { return few }
func (avx2) vector() reg.VecVirtual               { return YMM() }
func (avx2) fold(v reg.VecVirtual) reg.VecVirtual { return v }

func (t avx2) mask(count reg.Register) reg.Register {
	table := GP64()
	mask := YMM()
	NEGQ(count)
	LEAQ(t.masks, table)
	VMOVUPD(element(table, count).Offset(8*t.lanes()), mask)
	return mask
}

func (avx2) loadPart(from Mem, mask reg.Register, v reg.VecVirtual) { VMASKMOVPD(from, mask, v) }

// storePart writes the elements one by one, since a masked store is slow on some processors.
func (avx2) storePart(v reg.VecVirtual, mask reg.Register, to Mem) {
	done := newLabel()
	present := GP32()
	high := XMM()
	VMOVMSKPD(mask, present)
	VMOVSD(v.AsX(), to)
	CMPL(present, U8(1))
	JE(LabelRef(done))
	VMOVHPD(v.AsX(), to.Offset(8))
	CMPL(present, U8(3))
	JE(LabelRef(done))
	VEXTRACTF128(U8(1), v, high)
	VMOVSD(high, to.Offset(16))
	Label(done)
}

type avx512 struct{}

func (avx512) name() string            { return "AVX512" }
func (avx512) lanes() int              { return 8 }
func (avx512) fitting(_, many int) int { return many }
func (avx512) vector() reg.VecVirtual  { return ZMM() }

func (avx512) mask(count reg.Register) reg.Register {
	bits := GP64()
	mask := K()
	MOVQ(I32(-1), bits)
	BZHIQ(count, bits, bits)
	KMOVW(bits.As32(), mask)
	return mask
}

func (avx512) loadPart(from Mem, mask reg.Register, v reg.VecVirtual) { VMOVUPD_Z(from, mask, v) }
func (avx512) storePart(v reg.VecVirtual, mask reg.Register, to Mem)  { VMOVUPD(v, mask, to) }

func (avx512) fold(v reg.VecVirtual) reg.VecVirtual {
	four := YMM()
	VEXTRACTF64X4(U8(1), v, four)
	VADDPD(v.AsY(), four, four)
	return four
}
