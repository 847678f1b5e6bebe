#include "sim.h"

void vListInitialise(List_t *list)
{
    *list = (List_t){.pxIndex = &list->xListEnd, .xListEnd = {&list->xListEnd, &list->xListEnd, NULL, list}};
}

void vListInsertEnd(List_t *list, ListItem_t *item)
{
    assert(item->pxContainer != list);
    *item = (ListItem_t){list->pxIndex, list->pxIndex->pxPrevious, item->pvOwner, list};
    item->pxNext->pxPrevious = item->pxPrevious->pxNext = item;
    list->uxNumberOfItems++;
}

UBaseType_t uxListRemove(ListItem_t *item)
{
    List_t *const list = item->pxContainer;
    item->pxNext->pxPrevious = item->pxPrevious;
    item->pxPrevious->pxNext = item->pxNext;
    if (list->pxIndex == item) {
        list->pxIndex = item->pxPrevious;
    }
    item->pxContainer = NULL;
    return --list->uxNumberOfItems;
}

void check_list(const List_t *list)
{
    UBaseType_t count = 0;
    bool has_index = false;
    const ListItem_t *item = &list->xListEnd;
    do {
        assert(item->pxContainer == list && item->pxNext->pxPrevious == item && count++ <= list->uxNumberOfItems);
        has_index |= item == list->pxIndex;
        item = item->pxNext;
    } while (item != &list->xListEnd);
    assert(has_index && count == list->uxNumberOfItems + 1);
}
