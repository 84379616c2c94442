"""Training the diffusion renderer, on recordings or on songs that the score engine plays."""

from .programs import random_program
from .spectrum import SpectrumRun, train_spectrum
from .train import RECIPES, Run, train
