/**
 * A client registers with a service so that the objects in its cache stay alive. These records open
 * a registration and report its holdings. The REST API calls every registered client a replica.
 */
@NullMarked
package dev.holdfast.internal.store.registration;

import org.jspecify.annotations.NullMarked;
