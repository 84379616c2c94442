"""Training the diffusion renderer, on recordings or on songs that the score engine plays."""

from .programs import random_program
from .train import RECIPES, Run, train
