/** The engine that runs a store's policy, and the reader of policy files. */
@NullMarked
package dev.holdfast.internal.client.policy;

import org.jspecify.annotations.NullMarked;
