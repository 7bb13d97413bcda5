package dev.holdfast.internal.protocol.message.service;

/** The least model version that a service demands of programs; 0 admits all. */
public record ModelSettings(int leastVersion) {}
