/**
 * Storage in a directory, on Xodus. Start at {@code XodusStorage}.
 *
 * <p>{@code XodusTrees}, {@code Pack}, {@code TreeValue} and {@code TreeKeys} are the layout.
 * {@code LogWriter}, {@code Compactor} and {@code LogMetadata} stand in for Xodus's own file writer
 * and background cleaner, so that every sync happens and every change is made on the caller's
 * thread. {@code TornWrites} says why a large commit is synced twice.
 */
@NullMarked
package dev.holdfast.internal.xodus;

import org.jspecify.annotations.NullMarked;
