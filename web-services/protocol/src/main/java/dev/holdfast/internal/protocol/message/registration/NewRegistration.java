package dev.holdfast.internal.protocol.message.registration;

/** The answer to a {@link RegistrationRequest}. */
public record NewRegistration(String id) {}
