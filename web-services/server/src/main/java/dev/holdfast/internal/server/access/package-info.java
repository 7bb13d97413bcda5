/** Decides who may call which route. {@code AccessFilter} enforces the role of each route. */
@NullMarked
package dev.holdfast.internal.server.access;

import org.jspecify.annotations.NullMarked;
