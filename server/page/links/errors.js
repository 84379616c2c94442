// The two ways in which a call fails.

export class Refusal extends Error {}

export class LostServer extends Error {
  message = "The server does not answer. Is it still running?";
}
