/** The sample's part that uses Holdfast beside JTA, JPA, EJBs, JSON-B, Bean Validation and EL. */
@NullMarked
package dev.holdfast.internal.sample.platform;

import org.jspecify.annotations.NullMarked;
