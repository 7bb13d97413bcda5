/**
 * The catalog durably lists the services of a server and the places of their stores, in a file or
 * in the operator's database.
 */
@NullMarked
package dev.holdfast.internal.server.catalog;

import org.jspecify.annotations.NullMarked;
