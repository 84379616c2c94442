"""The networks of the diffusion renderer: the mel-VAE and the GL-DiT."""
