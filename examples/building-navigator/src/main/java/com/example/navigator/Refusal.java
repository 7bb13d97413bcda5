package com.example.navigator;

/** A command that cannot be done. Thrown inside {@code write}, it rolls the transaction back. */
final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1;

  Refusal(String message) {
    super(message);
  }
}
