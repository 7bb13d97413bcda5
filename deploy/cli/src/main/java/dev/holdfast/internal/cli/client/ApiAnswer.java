package dev.holdfast.internal.cli.client;

/** An answer, both decoded and as the server sent it. */
public record ApiAnswer<T>(T message, String json) {}
