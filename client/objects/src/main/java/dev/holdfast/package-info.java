/**
 * Plain Java objects that save themselves. Mark classes {@link dev.holdfast.Persistent}, open a
 * {@link dev.holdfast.Holdfast}, and change objects inside {@code write}.
 */
@NullMarked
package dev.holdfast;

import org.jspecify.annotations.NullMarked;
