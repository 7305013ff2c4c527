"""Arrays of numbers that carry their derivatives.

Each operation rounds exactly as Python's complex numbers do with a tiny imaginary part, which
numpy's do not. So a row's result is the same alone and among others.
"""

from typing import Any

from models.interface import Floats


class Dual:
    __slots__ = ("imag", "real")
    __array_ufunc__ = None  # so that an array on the left defers to us

    def __init__(self, real: Floats, imag: Floats) -> None:
        self.real = real  # rows
        self.imag = imag  # parameters x rows

    def __add__(self, other: Any) -> "Dual":
        if isinstance(other, Dual):
            return Dual(self.real + other.real, self.imag + other.imag)
        return Dual(self.real + other, self.imag)

    def __sub__(self, other: Any) -> "Dual":
        if isinstance(other, Dual):
            return Dual(self.real - other.real, self.imag - other.imag)
        return Dual(self.real - other, self.imag)

    def __rsub__(self, other: Any) -> "Dual":
        return Dual(other - self.real, -self.imag)

    def __mul__(self, other: Any) -> "Dual":
        if isinstance(other, Dual):
            return Dual(self.real * other.real, self.real * other.imag + self.imag * other.real)
        return Dual(self.real * other, self.imag * other)

    def __truediv__(self, other: Any) -> "Dual":
        if isinstance(other, Dual):
            change = self.imag - self.real * (other.imag / other.real)
            return Dual(self.real / other.real, change / other.real)
        return Dual(self.real / other, self.imag / other)

    def __rtruediv__(self, other: Any) -> "Dual":
        return Dual(other / self.real, -other * (self.imag / self.real) / self.real)

    __radd__, __rmul__ = __add__, __mul__
