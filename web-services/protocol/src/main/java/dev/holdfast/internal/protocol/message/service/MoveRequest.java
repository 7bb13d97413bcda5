package dev.holdfast.internal.protocol.message.service;

/** The request to have another node serve a service. */
public record MoveRequest(String node) {}
