package dev.holdfast.internal.federation;

import dev.holdfast.internal.federation.messaging.Messenger;
import org.jspecify.annotations.Nullable;

/**
 * Another service, as an operator sees it.
 *
 * @param name null if the peer only refers to this service, and was never named here
 * @param title the peer's name here, or else the name that it gives itself
 * @param stubs how many of the peer's objects this service may refer to under this name
 * @param counting whether the stubs are still being counted, so that their number may be wrong
 * @param untold whether the peer was removed without hearing of it
 * @param scions how many of this service's objects the peer refers to
 */
public record PeerStatus(
    @Nullable String name,
    String title,
    String identity,
    @Nullable String url,
    boolean removed,
    boolean untold,
    long stubs,
    boolean counting,
    long scions,
    Messenger.@Nullable Contact contact) {}
