/** Joins the Java client to an offline replica: its ids, and its place in the store's policy. */
@NullMarked
package dev.holdfast.internal.client.offline;

import org.jspecify.annotations.NullMarked;
