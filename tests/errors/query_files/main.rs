siqqle::include_generated!();
