/** JDBC URLs, connection pools, and the meaning of a driver's failures. */
@NullMarked
package dev.holdfast.internal.relational.connection;

import org.jspecify.annotations.NullMarked;
