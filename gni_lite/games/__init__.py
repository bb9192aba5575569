"""The paper's games. Each takes stacks of points and has its derivatives in closed form."""

from .gans import DiracGAN, LinearGAN, dirac_gan, linear_gan
from .quadratics import Bilinear, Quadratic, bilinear, quadratic

__all__ = [
    "Bilinear",
    "DiracGAN",
    "LinearGAN",
    "Quadratic",
    "bilinear",
    "dirac_gan",
    "linear_gan",
    "quadratic",
]
