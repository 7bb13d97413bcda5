package dev.holdfast.internal.cli.client;

/** An answer, both decoded and as the server sent it. */
public record Reply<T>(T message, String json) {}
