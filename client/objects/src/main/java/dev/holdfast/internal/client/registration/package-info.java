/** Keeps a store registered with its service: reports of holdings, change polls and read-ahead. */
@NullMarked
package dev.holdfast.internal.client.registration;

import org.jspecify.annotations.NullMarked;
