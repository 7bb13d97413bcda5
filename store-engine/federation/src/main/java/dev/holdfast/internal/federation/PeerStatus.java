package dev.holdfast.internal.federation;

import dev.holdfast.internal.federation.messaging.Messenger;
import org.jspecify.annotations.Nullable;

/**
 * Another service, as an operator sees it.
 *
 * @param name null if it only refers to this one, and was never named here
 * @param title the name here, or else its own
 * @param stubs how many of its objects this service may refer to under this name
 * @param scions how many of this service's objects it refers to
 */
public record PeerStatus(
    @Nullable String name,
    String title,
    String identity,
    @Nullable String url,
    boolean removed,
    long stubs,
    long scions,
    Messenger.@Nullable Contact contact) {}
