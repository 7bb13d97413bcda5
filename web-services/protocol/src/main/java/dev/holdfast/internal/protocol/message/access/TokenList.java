package dev.holdfast.internal.protocol.message.access;

import java.util.List;

/** The tokens that the caller may manage. */
public record TokenList(List<TokenDescription> tokens) {}
